"""No command destroys what it reads, or finds out late that it cannot write."""

import shutil
import subprocess
import sys
from pathlib import Path

import conllu
import pytest
from flat_trees import with_flat_trees

from hmmtag.cli import files
from hmmtag.cli.main import COMMANDS, program

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY = EXAMPLES / "tiny.conllu"


def shell(line, folder):
    line = line.replace("hmmtag", f"{sys.executable} -m hmmtag")
    return subprocess.run(["bash", "-c", line], cwd=folder, capture_output=True, text=True)


def test_every_option_that_names_a_file_is_checked():
    roles = files.READ, files.MODEL, files.WRITTEN, files.STREAMED
    for command in (program.get_command(None, name) for name in COMMANDS):
        for option in command.params:
            if any(
                w in (option.metavar or "") for w in ("FILE", "PATH", "MODEL", "CORPUS", "MAPP")
            ):
                assert isinstance(command, files.FileCommand)
                assert getattr(option.type, "types", [option.type])[0] in roles, option


@pytest.mark.parametrize(
    "arguments",
    [
        ["train", TINY, "--method", "rules", "--rules", "own", "-o"],
        ["train", TINY, "--map-tags", "own", "-o"],
        ["train", TINY, "--weighted", "own", "1", "-o"],
        ["convert", TINY, "--map-tags", "own", "-o"],
        ["compare", TINY, "--rules", "own", "--plot"],
        ["eval", "folder", "--html"],
        ["explain", "Hi", "--lexicon", "own", "--svg"],
    ],
)
def test_an_input_is_never_an_output(cli, tmp_path, arguments):
    (tmp_path / "own").write_text("NOUN N\n")
    (tmp_path / "folder").mkdir()
    (tmp_path / "link").symlink_to("own")
    for name in ("hard", "folder/inside"):
        (tmp_path / name).hardlink_to(tmp_path / "own")
    for alias in ("./folder/../link", "hard"):
        done = cli(*arguments, alias)
        assert (done.returncode, "is also an input" in done.stderr) == (2, True)
    assert (tmp_path / "own").read_text() == "NOUN N\n"


@pytest.mark.skipif(not shutil.which("bash") or sys.platform != "linux", reason="needs /dev/fd")
@pytest.mark.parametrize(
    "ending",
    ["/dev/fd/1 >> log", "/dev/stderr 2>> log", "/proc/self/fd/3 3>> log", "log >> log"],
)
def test_a_log_is_appended_to(tmp_path, ending):
    (tmp_path / "log").write_text("earlier\n")
    shell(f"echo Hello | hmmtag tag -o {ending}; hmmtag explain Hello --svg {ending}", tmp_path)
    log = (tmp_path / "log").read_text()
    assert log.startswith("earlier\nHello/UH\n") and "</svg>" in log


@pytest.mark.skipif(not shutil.which("bash"), reason="needs a shell")
def test_standard_output_is_not_read_back(tmp_path):
    (tmp_path / "text").write_text("Hello\n")
    assert "also an input" in shell("hmmtag tag text >> text", tmp_path).stderr
    assert shell("hmmtag tag . > out; cat out", tmp_path).stdout == "Hello/UH\n"


@pytest.mark.parametrize("command", [["train"], ["learn", "--states", "2"]])
@pytest.mark.parametrize("output", ["missing/model", "."])
def test_a_model_that_cannot_be_written_is_refused_before_reading(cli, command, output):
    done = cli(*command, "-o", output, stdin=b"\xff\0 not text")
    assert (done.returncode, f"{output}: cannot write" in done.stderr) == (1, True)


def validate(text, tmp_path):
    from udtools import Validator

    (tmp_path / "whole.conllu").write_text(with_flat_trees(text), "utf-8")
    state = Validator(lang="ud", level=2, output=sys.stderr).validate_files(
        [str(tmp_path / "whole.conllu")]
    )
    assert state.passed()


@pytest.mark.parametrize("model", ["en-upos", "en"])
def test_conllu_is_valid(cli, tmp_path, model):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a b.txt").write_text(
        "We ate soup.Bread \u200b came\tlate\u200b.\n\nYes.", "utf-8"
    )
    shutil.copy(tmp_path / "in/a b.txt", tmp_path / "in/z.txt")
    tag = "tag", "-m", model, "--output-format", "conllu"
    cli(*tag, "in", "-o", "out/")
    validate("".join(p.read_text("utf-8") for p in (tmp_path / "out").iterdir()), tmp_path)
    alone = cli(*tag, "in/z.txt").stdout
    first, second, _ = conllu.parse(alone)
    assert (first[-1]["misc"], second[-1]["misc"]) == ({"SpaceAfter": "No"}, None)
    for name in "bc":
        (tmp_path / f"in/{name}.conllu").write_text(alone, "utf-8")
    validate(cli(*tag, "in").stdout, tmp_path)


def test_convert_puts_tags_where_tag_would(cli):
    for tag, cells in (("NNS", "_\tNNS"), ("NOUN", "NOUN\t_")):
        done = cli("convert", "--output-format", "conllu", stdin=f"hens/{tag} cats/{tag}\n")
        assert f"1\thens\t_\t{cells}\t" in done.stdout
