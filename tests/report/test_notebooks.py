"""The stored notebooks, and their execution."""

import json
import sys

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

from mortgagelab.errors import InputError
from mortgagelab.report.notebooks import execute_notebook
from mortgagelab.report.results import find_run
from mortgagelab.resources import PROJECT

NOTEBOOKS = sorted(PROJECT.glob("notebooks/*.ipynb"))


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def one_cell(path, code):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), path)
    return path


def test_notebooks_are_stored_without_outputs():
    assert len(NOTEBOOKS) == 3
    for path in NOTEBOOKS:
        assert not any(cell.outputs or cell.execution_count for cell in code_cells(path)), path


def test_this_interpreter_runs_in_the_runs_folder_and_leaves_no_times(tmp_path, monkeypatch):
    other = tmp_path / "jupyter/kernels/python3"
    other.mkdir(parents=True)
    (other / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "Other"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    source = one_cell(tmp_path / "in.ipynb", "import os, sys; print(sys.prefix, os.getcwd())")
    execute_notebook(source, tmp_path / "out.ipynb", tmp_path)
    (cell,) = code_cells(tmp_path / "out.ipynb")
    assert cell.outputs[0].text == f"{sys.prefix} {tmp_path}\n"
    assert not cell.metadata


def test_a_failing_cell_fails_the_step(tmp_path):
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        execute_notebook(one_cell(tmp_path / "in.ipynb", "1 / 0"), tmp_path / "out", tmp_path)


def test_a_run_is_found_from_where_notebooks_are_opened(tmp_path, monkeypatch):
    run = tmp_path / "results/demo"
    for folder in (run / "notebooks", tmp_path / "notebooks"):
        folder.mkdir(parents=True)
    (run / "report.html").touch()
    for folder in (run, run / "notebooks", tmp_path, tmp_path / "notebooks"):
        monkeypatch.chdir(folder)
        assert find_run() == run
    with pytest.raises(InputError, match="elsewhere: no finished run"):
        find_run("elsewhere")


def test_the_workflow_executes_every_cell(demo_run):
    for path in NOTEBOOKS:
        cells = code_cells(demo_run / "notebooks" / path.name)
        assert all(cell.execution_count for cell in cells)
        assert not [out for cell in cells for out in cell.outputs if out.get("name") == "stderr"]


def test_each_exhibit_follows_its_own_caption(demo_run):
    cells = code_cells(demo_run / "notebooks/1-tour.ipynb")
    (cell,) = [cell for cell in cells if 'show("portfolio"' in cell.source]
    captions = [out.data.get("text/html", "").startswith("<p>") for out in cell.outputs]
    assert captions == [True, False] * 3
