"""Every notebook runs at a reduced size, and is saved whole and clean."""

import ast
import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

import bassfit

pytestmark = pytest.mark.slow

FOLDER = Path(__file__).parent.parent / "notebooks"
each_notebook = pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem
)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def figures(notebook):
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    return [output for output in outputs if "image/png" in output.get("data", {})]


@pytest.fixture(scope="module")
def kernel():
    """One kernel for all the notebooks, so that they import and compile only once."""
    manager = AsyncKernelManager(kernel_name="python3")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BASSFIT_QUICK", "1")
        patch.delenv("MPLBACKEND", raising=False)
        run_sync(manager.start_kernel)(cwd=str(FOLDER))
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


@each_notebook
def test_it_runs_and_draws_its_figures(path, kernel):
    notebook = nbformat.read(path, as_version=4)
    saved = len(figures(notebook))
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
    client = NotebookClient(notebook, km=kernel, timeout=600)
    try:
        client.execute()
    finally:
        if client.kc:
            client.kc.stop_channels()
    assert len(figures(notebook)) == saved > 0


@each_notebook
def test_it_was_saved_from_one_clean_run(path):
    cells = code_cells(nbformat.read(path, as_version=4))
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        assert not cell.metadata
        for output in cell.outputs:
            assert output.output_type != "error"
            assert output.get("name") != "stderr"
            assert not re.search(r"(^|\s)/\w+/", str(output.get("text", "")))
    assert path.stat().st_size < 400_000


@each_notebook
def test_it_uses_only_the_public_names(path):
    source = "\n".join(cell.source for cell in code_cells(nbformat.read(path, as_version=4)))
    assert not re.search(r"from bassfit|import bassfit\.", source)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            if isinstance(node.value, ast.Name) and node.value.id == "bassfit":
                assert node.attr in bassfit.__all__


def test_the_index_lists_every_notebook():
    listed = re.findall(r"\]\((\w+\.ipynb)\)", (FOLDER / "README.md").read_text())
    assert listed == sorted(path.name for path in FOLDER.glob("*.ipynb"))
    assert len(listed) == 7
