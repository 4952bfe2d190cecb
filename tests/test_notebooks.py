"""The notebooks run from top to bottom, and what they have stored is what they print."""

import copy
import os
import re
import sys
import tempfile
from pathlib import Path

import matplotlib.font_manager  # noqa: F401  (builds the font cache, which a kernel would announce)
import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


class ThisInterpreter(KernelSpecManager):
    """Whatever kernel a notebook names, use the Python that runs the tests."""

    def get_kernel_spec(self, kernel_name):
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=argv, language="python")


def executed(notebook):
    """Return a copy with fresh outputs. The kernel works in an empty folder, with no settings."""
    # The path of a socket has room for about 100 characters, which pytest's tmp_path can exceed.
    with tempfile.TemporaryDirectory() as folder:
        windows = sys.platform == "win32"
        manager = AsyncKernelManager(
            kernel_spec_manager=ThisInterpreter(),
            connection_file=os.path.join(folder, "kernel.json"),
            transport="tcp" if windows else "ipc",
            ip="127.0.0.1" if windows else os.path.join(folder, "socket"),
        )
        settings = {
            "IPYTHONDIR": folder,
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "OPENBLAS_NUM_THREADS": "1",
        }
        client = NotebookClient(
            copy.deepcopy(notebook),
            km=manager,
            timeout=300,
            record_timing=False,
            coalesce_streams=True,
        )
        return client.execute(cwd=folder, env=os.environ | settings, cleanup_kc=True)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown(notebook):
    """List each cell's outputs: their kinds and text, but no pixels, which depend on fonts."""

    def text(output):
        if output.output_type == "stream":
            return {output.name: output.text}
        return {kind: kind == "image/png" or value for kind, value in output.data.items()}

    return [[text(output) for output in cell.outputs] for cell in code_cells(notebook)]


def test_the_index_lists_exactly_the_notebooks():
    index = (NOTEBOOKS[0].parent / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"\]\((\S+\.ipynb)\)", index) == [path.name for path in NOTEBOOKS]


@each_notebook
def test_a_fresh_run_shows_what_is_stored(path):
    stored = nbformat.read(path, as_version=4)
    assert shown(executed(stored)) == shown(stored), "run the notebook again and save it"


def test_stale_output_is_noticed():
    old = nbformat.v4.new_output("stream", name="stdout", text="41\n")
    stored = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell("print(6 * 7)", outputs=[old])]
    )
    assert shown(executed(stored)) == [[{"stdout": "42\n"}]] != shown(stored)


@each_notebook
def test_a_stored_notebook_is_tidy(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any(cell.metadata for cell in notebook.cells)
    assert not any("stderr" in output for cell in shown(notebook) for output in cell)
    assert not re.search(r"site-packages|/(home|Users|tmp)/", str(shown(notebook)))
    assert path.stat().st_size < 400_000


@each_notebook
def test_only_public_names_are_used(path):
    source = "\n".join(cell.source for cell in code_cells(nbformat.read(path, as_version=4)))
    assert re.findall(r".*\bexactph\b.*", source) == ["import exactph as ep"]
    assert not re.search(r"\._", source)
