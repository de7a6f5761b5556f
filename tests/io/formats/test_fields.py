"""--fields and --separator."""

import csv
import io
import json

import pyarrow.parquet as pq
import pytest

import hmmtag

TEXT = "The geese flew. They didn’t return."
FIELDS = ["lemma", "end", "xpos", "word", "sentence", "feats", "upos", "start", "tag"]


def parse(data, format):
    if format == "parquet":
        table = pq.read_table(io.BytesIO(data))
        return [table.column_names, *([*map(str, row.values())] for row in table.to_pylist())]
    lines = data.decode().splitlines()
    if format == "csv":
        return [*csv.reader(lines)]
    if format == "jsonl":
        tokens = [token for line in lines for token in json.loads(line)["tokens"]]
        names = ["word" if key == "text" else key for key in tokens[0]]
        return [names, *([*map(str, token.values())] for token in tokens)]
    if format == "slash":
        return [FIELDS, *(token.split("/") for line in lines for token in line.split())]
    return [FIELDS, *(line.split("\t") for line in lines if "\t" in line)]


@pytest.mark.parametrize("format", ["columns", "vertical", "csv", "parquet", "jsonl", "slash"])
def test_fields_in_each_format(written, tmp_path, format):
    (tmp_path / "in").write_text(TEXT, "utf-8")
    options = "-m", "en", "--fields", ",".join(FIELDS), "--output-format", format
    words = [
        {**word._asdict(), "word": word.text, "tag": word.upos, "sentence": number}
        for number, sentence in enumerate(hmmtag.load("en").annotate(TEXT))
        for word in sentence
    ]
    expected = [FIELDS, *([str(word[name]) for name in FIELDS] for word in words)]
    assert parse(written("tag", tmp_path / "in", *options), format) == expected


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--fields xpos,word", "NNS\tDogs\nVBD\tslept\n\n"),
        ("--separator _", "Dogs_NNS slept_VBD\n"),
        ("--separator _ -m en --fields word,xpos,lemma", "Dogs_NNS_dog slept_VBD_sleep\n"),
    ],
)
def test_the_format_follows_the_flags(cli, arguments, expected):
    assert cli("tag", *arguments.split(), stdin="Dogs slept").stdout == expected


def test_confidence_and_a_table(cli):
    arguments = "tag", "--text-column", "text", "--fields"
    by_name = cli(*arguments, "word,confidence", stdin="id,text\n7,the\n").stdout
    assert by_name == cli(*arguments, "word", "--confidence", stdin="id,text\n7,the\n").stdout
    (row,) = csv.DictReader(by_name.splitlines())
    assert [*row] == ["id", "word", "confidence"] and 0.5 < float(row["confidence"]) <= 1


def test_underscores_read_back(cli, tmp_path):
    text = "The snake_case name is 1/2 done."
    cli("tag", "--separator", "_", "-o", "out", stdin=text)
    expected = [token[:2] for token in hmmtag.load().tag_text(text)[0]]
    assert [*hmmtag.read_corpus(tmp_path / "out")] == [expected]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--fields", "word,lemma"], "use -m en"),
        (["--fields", "word,colour"], "'colour' is not one of"),
        (["--fields", "word,word"], "twice"),
        (["--fields", ""], "at least one"),
        (["--fields", "word", "-o", "out.conllu"], "cannot hold --fields"),
        (["--separator", "_", "-o", "out.csv"], "cannot hold --separator"),
        (["--separator", " "], "white space"),
    ],
)
def test_options_that_make_no_sense(cli, arguments, message):
    done = cli("tag", *arguments, stdin="Hi")
    assert (done.returncode, done.stdout, message in done.stderr) == (2, "", True)
