"""Runs the lecture in a real kernel."""

import shutil
from pathlib import Path

import nbformat
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[1] / "examples"
ANSWERS = [
    "All 32 paths",
    "JJ NN VBP has 0.0144",
    "P(turn | VBP) = 0.3;",
    "TO VB NR 2.7e-07\nTO NN NR 3.2e-10",
    "q r r q has 0.02688 of 0.0897264",
    "Forward gives 0.0016257024",
    "is C: the best such path has 0.000768, and all have 51%",
    "end_state=True, P(RB | VBP) = 0.333",
    "end_state=False, P(RB | VBP) = 1\n",
    "My figure for wheels/NN is right: True",
    "(1 + 1) / (2 + 4) = 0.3333",
]


def test_the_lecture_runs_and_draws_its_pictures(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    notebook = nbformat.read(EXAMPLES / "lecture.ipynb", as_version=4)
    folder = {"metadata": {"path": str(tmp_path / "examples")}}
    NotebookClient(notebook, kernel_name="python3", resources=folder, startup_timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    shown = [text for output in outputs for text in output.get("data", {}).values()]
    assert sum("<svg" in text for text in shown) >= 12
    printed = "".join(output.get("text", "") for output in outputs)
    assert [answer for answer in ANSWERS if answer not in printed] == []
