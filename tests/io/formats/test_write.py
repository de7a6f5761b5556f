"""Whatever is written is read back the same, or refused."""

import gzip
import json

import conllu
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hmmtag import HmmtagError
from hmmtag.io.reading import read_sentences

AWKWARD = [
    *'/_#|",;[]()= \t\n\u00a0\u2028\ufeff',
    "====",
    "-DOCSTART-",
    "<s>",
    "NN|VB",
    "word",
    "tag",
]
STRINGS = st.lists(st.sampled_from([*AWKWARD, "a", "1", "000", "NN", "é"]), min_size=1, max_size=3)
WORD = STRINGS.map("".join) | st.sampled_from(["dog", "7", "."])
TAG = STRINGS.map("".join) | st.sampled_from(["NN", "X", "NOUN|Case=Nom", "."])
CORPUS = st.lists(st.lists(st.tuples(WORD, TAG), min_size=1, max_size=3), min_size=1, max_size=3)


def as_json_lines(path, pairs):
    lines = (json.dumps({"words": words, "tags": tags or [None]}) for words, tags in pairs)
    path.write_text("\n".join(lines))
    return path


@pytest.mark.parametrize(
    ("format", "column", "tagged"),
    [
        *[(format, None, True) for format in ("slash", "columns", "conllu", "jsonl")],
        *[(format, None, False) for format in ("tokens", "columns", "conllu", "jsonl")],
        ("conllu", "morph", True),
    ],
)
@given(corpus=CORPUS)
def test_round_trip(written, tmp_path, format, column, tagged, corpus):
    pairs = [([w for w, _ in s], [t for _, t in s] if tagged else None) for s in corpus]
    source = as_json_lines(tmp_path / "in", pairs)
    if tagged:  # JSON's tags lose the spaces around them
        pairs = [(words, [tag.strip() for tag in tags]) for words, tags in pairs]
        assume(all(all(tags) for _, tags in pairs))
    options = ["--input-format", "jsonl", "--output-format", format, "--column", column or "upos"]
    try:
        data = written("convert", source, *options)
    except HmmtagError as error:
        assert format != "jsonl" and "jsonl" in str(error)
        return
    if format == "conllu":  # where _ stands for no value
        pairs = [(words, None if set(tags or "_") == {"_"} else tags) for words, tags in pairs]
    (tmp_path / "out").write_bytes(data)
    found = read_sentences(tmp_path / "out", tagged=False, format=format, column=column)
    assert [(sentence.words, sentence.tags) for sentence in found] == pairs


@pytest.mark.parametrize("column", ["upos", "morph"])
@pytest.mark.parametrize("name", ["en_ewt", "fr_sequoia", "hu_szeged", "tr_imst", "vi_vtb"])
def test_treebanks_survive_every_format_that_can_hold_them(
    written, corpora, tmp_path, name, column
):
    path = corpora / f"{name}-ud-dev.conllu.gz"
    sentences = list(read_sentences(path, tagged=True, column=column))
    assert written("convert", path, "--column", column) == gzip.decompress(path.read_bytes())
    spaced = any(" " in word for sentence in sentences for word in sentence.words)
    for format in ["columns", "jsonl"] if spaced else ["columns", "jsonl", "slash"]:
        data = written("convert", path, "--column", column, "--output-format", format)
        (tmp_path / "out").write_bytes(data)
        found = read_sentences(tmp_path / "out", tagged=False)
        assert [(s.words, s.tags) for s in found] == [(s.words, s.tags) for s in sentences]


RAW = "  It isn't\ncold, is it?  Yes.\n\nThe café shut."


@pytest.fixture
def raw_as(written, tmp_path):
    (tmp_path / "raw").write_text(RAW, encoding="utf-8")
    return lambda format: written("convert", tmp_path / "raw", "--output-format", format)


def test_conllu_from_raw_text_rebuilds_the_text(raw_as):
    parsed = conllu.parse(raw_as("conllu").decode())
    texts = ["It isn't cold, is it?", "Yes.", "The café shut."]
    assert [sentence.metadata["text"] for sentence in parsed] == texts
    assert [sentence.metadata["sent_id"] for sentence in parsed] == ["1", "2", "3"]
    assert ["newpar" in sentence.metadata for sentence in parsed] == [True, False, True]
    for sentence, text in zip(parsed, texts, strict=True):
        rebuilt = "".join(t["form"] + " " * (t["misc"] != {"SpaceAfter": "No"}) for t in sentence)
        assert rebuilt.rstrip() == text


def test_jsonl_offsets_are_slices_of_the_input_and_survive_reading(raw_as, written, tmp_path):
    data = raw_as("jsonl")
    tokens = [token for line in data.splitlines() for token in json.loads(line)["tokens"]]
    assert len(tokens) == 14
    assert all(RAW[token["start"] : token["end"]] == token["text"] for token in tokens)
    (tmp_path / "out").write_bytes(data)
    assert written("convert", tmp_path / "out") == data


def test_text_is_a_sentence_a_line_in_paragraphs(raw_as):
    expected = "It isn't cold, is it?\nYes.\n\nThe café shut.\n"
    assert raw_as("text").decode() == expected
