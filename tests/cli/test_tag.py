"""`hmmtag tag`, held to the library's own answers."""

import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import conllu
import pytest

import hmmtag

TINY = Path(__file__).parents[2] / "examples" / "tiny.conllu"
TEXT = "Time flies.  We will back\nthe café's plan!\n\nBook a table."


@pytest.fixture(scope="module")
def train(tmp_path_factory):
    def run(column="xpos", **options):
        path = tmp_path_factory.mktemp("models") / "tiny.hmmtag"
        hmmtag.train(hmmtag.read_corpus(TINY, column=column), **options).save(path)
        return path

    return run


@pytest.fixture(scope="module")
def model(train):
    return train()


def as_slash(sentences):
    return "".join(" ".join(f"{t.text}/{t.tag}" for t in tokens) + "\n" for tokens in sentences)


def records(done):
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_the_shipped_model_is_the_default(cli):
    done = cli("tag", stdin="The dog barked.\n")
    assert (done.stdout, done.stderr) == ("The/DT dog/NN barked/VBD ./.\n", "")


def test_raw_text_comes_out_as_slash_in_any_locale(cli, model):
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = cli("tag", "-m", model, stdin=TEXT.encode("utf-16"), env=ascii_locale)
    assert done.stdout == as_slash(hmmtag.load(model).tag_text(TEXT))


def test_empty_input_gives_empty_output(cli, model):
    done = cli("tag", "-m", model, stdin=" \n")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


ROWS = [
    "# text = The dogs",
    "1-2\tThedogs\t_\t_\t_\t_\t_\t_\t_\t_",
    "1\tThe\tthe\t{}\t{}\t{}\t2\tdet\t_\tA=b",
    "1.1\tbig\t_\told\told\t_\t_\t_\t_\t_",
    "2\tdog\tdog\t{}\t{}\t{}\t0\troot\t_\t_\n\n",
]


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("xpos", ["old", "DT", "old", "old", "NN", "old"]),
        ("upos", ["DET", "old", "old", "NOUN", "old", "old"]),
        ("morph", ["DET", "old", "_", "NOUN", "old", "_"]),
    ],
)
def test_conllu_changes_only_in_the_models_column(cli, train, column, cells):
    template = "\n".join(ROWS)
    done = cli("tag", "-m", train(column), stdin=template.format(*["old"] * 6))
    assert done.stdout == template.format(*cells)


def test_conllu_from_raw_text_is_read_by_the_conllu_package(cli, model, tmp_path):
    cli("tag", "-m", model, "-o", "out.conllu", "--confidence", stdin=TEXT)
    parsed = conllu.parse((tmp_path / "out.conllu").read_text(encoding="utf-8"))
    expected = hmmtag.load(model).tag_text(TEXT)
    assert [[(t["form"], t["xpos"]) for t in s] for s in parsed] == [
        [token[:2] for token in tokens] for tokens in expected
    ]
    assert parsed[0][1]["misc"]["SpaceAfter"] == "No"
    assert 0 < float(parsed[0][1]["misc"]["Confidence"]) <= 1


def test_jsonl_has_offsets_unknown_words_confidences_and_other_taggings(cli, model):
    tagger = hmmtag.load(model)
    found = records(cli("tag", "-m", model, "--confidence", "--nbest", 3, stdin=TEXT))
    for record, tokens in zip(found, tagger.tag_text(TEXT), strict=True):
        words, tags = [token.text for token in tokens], [token.tag for token in tokens]
        assert [(t["text"], t["tag"], t["start"], t["end"]) for t in record["tokens"]] == tokens
        assert [t["confidence"] for t in record["tokens"]] == pytest.approx(
            tagger.confidences(words, tags), abs=1e-4
        )
        assert record["nbest"] == [path._asdict() for path in tagger.nbest(words, 3)]
    assert [t["text"] for r in found for t in r["tokens"] if t["unknown"]] == ["café"]


def test_posterior_decoding_can_differ_from_the_best_path(cli, tmp_path):
    # The best path, A A, has 0.4; but B starts 0.6 of all paths.
    tables = {
        "start": {"A": 0.4, "B": 0.6},
        "transitions": {"A": {"A": 1.0}, "B": {"A": 0.5, "B": 0.5}},
        "emissions": {"A": {"x": 1.0}, "B": {"x": 1.0}},
    }
    (tmp_path / "tables.json").write_text(json.dumps(tables))
    assert cli("tag", "-m", "tables.json", stdin="x x").stdout == "x/A x/A\n"
    done = cli("tag", "-m", "tables.json", "--decode", "posterior", stdin="x x")
    assert done.stdout == "x/B x/A\n"


def test_what_a_model_or_format_cannot_do_is_bad_usage(cli, train, model):
    unigram = train(method="unigram")
    for arguments, message in [
        ([unigram, "--confidence"], "needs a hidden Markov model"),
        ([unigram, "--decode", "posterior"], "needs a hidden Markov model"),
        ([model, "--nbest", 2, "--output-format", "slash"], "--output-format jsonl"),
    ]:
        done = cli("tag", "-m", *arguments, stdin="Hi")
        assert done.returncode == 2 and message in done.stderr


def test_a_lexicon_restricts_words(cli, model, tmp_path):
    (tmp_path / "words").write_text("dog JJ\n")
    assert " dog/JJ " in cli("tag", "-m", model, "--lexicon", "words", stdin="The dog ran").stdout
    (tmp_path / "words").write_text("dog WOOF\n")
    done = cli("tag", "-m", model, "--lexicon", "words", stdin="The dog ran")
    assert done.returncode == 1 and "words, line 1: " in done.stderr and "'WOOF'" in done.stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_dead_end_names_its_line_after_the_earlier_output(cli, train, tmp_path, jobs):
    unsmoothed = train(method="bigram", smoothing="none")
    (tmp_path / "in").write_text("The dog barks.\n" * 20_000 + "The\nthe dog barks.\n")
    done = cli("tag", "in", "-m", unsmoothed, "--jobs", jobs)
    assert done.returncode == 1
    assert "in, line 20002: " in done.stderr and "'the'" in done.stderr
    assert set(done.stdout.splitlines()) == {"The/DT dog/NN barks/VBZ ./."}


@pytest.fixture(scope="module")
def long_text():
    words = [word for sentence in hmmtag.read_corpus(TINY) for word, _ in sentence]
    choose = random.Random(1).choice
    return "".join(choose(words) + choose([*" " * 20, "\n", ".\n\n"]) for _ in range(60_000))


@pytest.mark.parametrize("format", ["slash", "conllu", "jsonl"])
def test_jobs_and_pipes_change_nothing(cli, model, tmp_path, long_text, format):
    (tmp_path / "in").write_text(long_text)
    arguments = ["tag", "-m", model, "--output-format", format]
    alone = cli(*arguments, "in").stdout
    assert len(alone) > len(long_text)
    assert cli(*arguments, "in", "--jobs", 3).stdout == alone
    if format == "slash":
        assert cli(*arguments, stdin=long_text).stdout == alone
        assert alone == as_slash(hmmtag.load(model).tag_text(long_text))


def test_jobs_fill_a_folder_and_a_bad_file_leaves_the_earlier_ones(cli, model, tmp_path):
    (tmp_path / "in").mkdir()
    for number in range(9):
        (tmp_path / "in" / f"{number}.txt").write_text(f"I saw {number} dogs.")
    (tmp_path / "in" / "last.txt").write_bytes(b"Fine. " * 30_000 + b"caf\xe9 ")
    done = cli("tag", "in", "-m", model, "-o", "out", "--jobs", 2)
    assert done.returncode == 1 and "last.txt" in done.stderr
    tagger = hmmtag.load(model)
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == {
        f"{number}.txt": as_slash(tagger.tag_text(f"I saw {number} dogs.")) for number in range(9)
    }


@pytest.mark.parametrize("options", [[], ["--jobs", "2"], ["--input-format", "tokens"]])
def test_piped_lines_are_answered_as_they_come(model, options):
    command = [sys.executable, "-m", "hmmtag", "tag", "-m", model, *options]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with ThreadPoolExecutor(1) as reader, subprocess.Popen(command, **pipes) as process:
        try:
            for line in [b"The dog barks .", b"no full stop", b"Time flies ."]:
                process.stdin.write(line + b"\n")
                answer = reader.submit(process.stdout.readline).result(60)
                assert [token.split(b"/")[0] for token in answer.split()] == line.split()
        finally:
            process.stdin.close()
