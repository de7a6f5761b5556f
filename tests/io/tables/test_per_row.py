import json
from collections import Counter

import pandas
import pytest

import hmmtag

TEXTS = [
    'The geese flew.\r\n\tThey said "no".',
    "",
    "Red boots!",
    "The old dogs slept. " * 8000,
    "é",
]
TABLE = pandas.DataFrame({"id": [f"0{at}" for at in range(5)], "text": TEXTS, "words": [*"abcde"]})
AS_TEXT = {"dtype": {"id": str}, "keep_default_na": False}
KINDS = {
    "csv": (lambda path: TABLE.to_csv(path, index=False), lambda p: pandas.read_csv(p, **AS_TEXT)),
    "tsv": (
        lambda path: TABLE.to_csv(path, index=False, sep="\t"),
        lambda path: pandas.read_table(path, **AS_TEXT),
    ),
    "jsonl": (
        lambda path: TABLE.to_json(path, orient="records", lines=True),
        lambda path: pandas.read_json(path, lines=True, dtype=False),
    ),
    "parquet": (TABLE.to_parquet, pandas.read_parquet),
}


@pytest.mark.parametrize(
    ("given", "wanted"),
    [("csv", "tsv"), ("tsv", "parquet"), ("parquet", "jsonl"), ("jsonl", "csv"), ("csv", "csv")],
)
def test_rows_agree_with_annotate(cli, tmp_path, given, wanted):
    KINDS[given][0](tmp_path / "in")
    options = "--text-column", "text", "--per-row", "--keep", "NOUN,ADJ", "--jobs", 2
    assert cli("tag", "in", *options, "-o", f"out.{wanted}").stderr == ""
    tagger, expected = hmmtag.load("en"), []
    for row in TABLE.itertuples():
        words = [word for sentence in tagger.annotate(row.text) for word in sentence]
        lemmas = " ".join(word.lemma for word in words if word.upos in ("NOUN", "ADJ"))
        counts = Counter(word.upos for word in words)
        expected.append([*row[1:], lemmas, len(words), *(counts[tag] for tag in tagger.tags)])
    found = KINDS[wanted][1](tmp_path / f"out.{wanted}")
    assert [*found.columns[:7]] == [
        "id",
        "text",
        "input_words",
        "lemmas",
        "words",
        "n_ADJ",
        "n_ADP",
    ]
    assert found.to_numpy().tolist() == expected


def test_json_keeps_its_own_spelling(cli):
    row = '{"price": 1.10, "tags": ["a"], "text": "Dogs slept."}'
    done = cli("tag", "--text-column", "text", "--per-row", stdin=f'{row}\n{{"text": null}}\n')
    first, second = done.stdout.splitlines()
    assert first.startswith(row[:-1] + ', "lemmas": "dog sleep .", "words": 3, ')
    assert (json.loads(second)["lemmas"], json.loads(second)["words"]) == ("", 0)


def test_a_column_named_like_ours_is_kept_apart(cli):
    table = "start,input_start,text\n1,2,Hi\n"
    header, row = cli("tag", "--text-column", "text", stdin=table).stdout.split()
    assert header == "input_input_start,input_start,sentence,word,tag,start,end"
    assert row == "1,2,0,Hi,UH,0,2"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--per-row"], "--text-column"),
        (["--text-column", "text", "--keep", "NOUN"], "Add --per-row"),
        (["--text-column", "text", "--per-row", "--keep", "NOUNS"], "Did you mean 'NOUN'"),
        (["--text-column", "text", "--per-row", "-m", "en-penn"], "no lemmas"),
        (["--text-column", "text", "--per-row", "--confidence"], "Leave out"),
        (["--text-column", "text", "--per-row", "-o", "out.conllu"], "cannot hold --per-row"),
    ],
)
def test_options_that_make_no_sense(cli, arguments, message):
    done = cli("tag", *arguments, stdin="id,text\n1,Hi\n")
    assert (done.returncode, done.stdout, message in done.stderr) == (2, "", True)
