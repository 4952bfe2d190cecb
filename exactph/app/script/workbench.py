"""The script that Streamlit runs on every change. A job's process loads it too, and skips it."""

if __name__ == "__main__":
    from exactph.app.frame import show_workbench

    show_workbench()
