"""Runs the lecture in a real kernel."""

import shutil
from pathlib import Path

import nbformat
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_the_lecture_runs_and_draws_its_pictures(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    notebook = nbformat.read(EXAMPLES / "lecture.ipynb", as_version=4)
    folder = {"metadata": {"path": str(tmp_path / "examples")}}
    NotebookClient(notebook, kernel_name="python3", resources=folder, startup_timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    shown = [text for output in outputs for text in output.get("data", {}).values()]
    assert sum("<svg" in text for text in shown) >= 6
    assert "All 32 paths" in "".join(output.get("text", "") for output in outputs)
