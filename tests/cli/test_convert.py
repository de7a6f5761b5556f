"""`hmmtag convert`, and what it shares with `tag`: output paths, and never losing a file."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hmmtag import read_corpus

TINY = Path(__file__).parents[2] / "examples" / "tiny.conllu"
PROGRAM = [sys.executable, "-m", "hmmtag", "convert"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses signals and resource limits")


def test_a_corpus_survives_a_tour_of_the_formats(cli, tmp_path):
    assert cli("convert", TINY, "--column", "xpos", "-o", "a.jsonl.gz").returncode == 0
    for source, target in [("a.jsonl.gz", "b.tsv"), ("b.tsv", "c.conllu")]:
        assert cli("convert", source, "-o", target).returncode == 0
    done = cli("convert", "c.conllu", "--output-format", "slash")
    assert done.stdout.startswith("The/DT dog/NN barks/VBZ ./.\n")
    ours, original = (read_corpus(path, column="xpos") for path in (tmp_path / "c.conllu", TINY))
    assert list(ours) == list(original)
    assert gzip.decompress((tmp_path / "a.jsonl.gz").read_bytes()).startswith(b'{"text"')


@pytest.mark.parametrize("column", ["upos", "xpos", "morph", "8"])
def test_conllu_to_conllu_changes_nothing(cli, column):
    assert cli("convert", TINY, "--column", column).stdout == TINY.read_text()


def test_raw_text_is_tokenised_but_has_no_tags_to_write(cli):
    done = cli("convert", "--output-format", "tokens", stdin="It's cold. Go!")
    assert done.stdout == "It 's cold .\nGo !\n"
    done = cli("convert", stdin="It's cold.")
    assert done.returncode == 1 and "no tags" in done.stderr


def test_a_word_that_the_format_cannot_hold_is_refused(cli):
    done = cli("convert", "--output-format", "slash", stdin="Tôi\tPRON\nhọc sinh\tNOUN\n")
    assert done.returncode == 1
    assert "line 2" in done.stderr and "--output-format conllu" in done.stderr


def test_a_folder_gets_a_file_for_each_input(cli, tmp_path):
    (tmp_path / "in" / "deep").mkdir(parents=True)
    for name, text in {"a.pos": "a/DT", "deep/a.pos": "b/NN", "empty": ""}.items():
        (tmp_path / "in" / name).write_text(text)
    for _ in range(2):  # the second run does not take the first one's output for input
        assert cli("convert", "in", "-o", "in/out/", "--output-format", "columns").returncode == 0
    out = tmp_path / "in" / "out"
    found = {path.relative_to(out).as_posix(): path.read_text() for path in out.rglob("*.tsv")}
    assert found == {"a.tsv": "a\tDT\n\n", "deep/a.tsv": "b\tNN\n\n", "empty.tsv": ""}


def test_several_files_share_one_numbering_and_name_their_source(cli, tmp_path):
    (tmp_path / "a").write_text("One.")
    (tmp_path / "b").write_text("Two.")
    lines = cli("convert", "a", "b", "--output-format", "conllu").stdout.splitlines()
    assert [line for line in lines if "sent_id" in line] == ["# sent_id = 1", "# sent_id = 2"]
    lines = cli("convert", "a", "b", "--output-format", "jsonl").stdout.splitlines()
    assert [json.loads(line)["source"] for line in lines] == ["a", "b"]


@pytest.fixture
def old(tmp_path):
    """An earlier output, which the test must leave as it was, with no temporary file beside it."""
    (tmp_path / "old").write_text("old/JJ\n")
    yield "old"
    assert (tmp_path / "old").read_text() == "old/JJ\n"
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("arguments", [["old", "-o", "./old"], [".", "-o", "."]])
def test_an_input_is_never_overwritten(cli, old, arguments):
    done = cli("convert", *arguments)
    assert done.returncode == 2 and "also an input" in done.stderr


def test_bad_input_keeps_the_old_output(cli, old):
    done = cli("convert", "-o", old, stdin="a/DT\n" * 50_000 + "oops\n")
    assert done.returncode == 1
    assert done.stderr.count("\n") == 1 and "standard input, line 50001" in done.stderr


def test_a_missing_file_is_bad_data(cli, old):
    done = cli("convert", "gone", "-o", old)
    assert done.returncode == 1 and done.stderr.startswith("hmmtag: error: gone: no such file")


@posix_only
def test_a_failed_write_keeps_the_old_output(tmp_path, old):
    import resource

    done = subprocess.run(
        [*PROGRAM, TINY, "-o", old],
        cwd=tmp_path,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert done.returncode == 1 and b"old: cannot write" in done.stderr


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_keeps_the_old_output(tmp_path, old, name):
    number = getattr(signal, name)
    with subprocess.Popen(
        [*PROGRAM, "-o", old],
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b"a/DT\n")
        process.stdin.flush()
        while process.poll() is None and not any(p.stat().st_size for p in tmp_path.glob("*.tmp")):
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(60) == 128 + number


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "big").write_text("a/DT\n" * 200_000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*PROGRAM, tmp_path / "big"], **pipes) as process:
        assert process.stdout.readline() == b"a/DT\n"
        process.stdout.close()
        assert process.stderr.read() == b""


@posix_only
def test_one_ctrl_d_ends_a_terminal_with_nothing_typed():
    keyboard, terminal = os.openpty()
    try:
        os.write(keyboard, b"\x04")
        assert subprocess.run(PROGRAM, stdin=terminal, timeout=60).returncode == 0
    finally:
        os.close(keyboard)
        os.close(terminal)
