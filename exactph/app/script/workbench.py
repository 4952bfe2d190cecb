"""The script that Streamlit runs on every change."""

from exactph.app.frame import show_workbench

if __name__ == "__main__":
    show_workbench()
