"""`tag_texts` and `tag_table`, against `tag_text` and `annotate` on one text at a time."""

import warnings
from functools import cache

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_models import CORPUS

import hmmtag

TEXTS = ["It rains. We read.", None, "", "NA", "Café “au” lait 😀\r\n\r\nNext <br /> one", " "]
load = cache(hmmtag.load)


def expected_rows(tagger, texts):
    return [
        {"row": row, "sentence": number, "word": word, "tag": tag, "start": start, "end": end}
        for row, text in enumerate(texts)
        for number, sentence in enumerate(tagger.tag_text(text or ""))
        for word, tag, start, end in sentence
    ]


COLUMNS = {
    "list": list,
    "iterator": iter,
    "pandas": lambda texts: pd.Series(texts, index=range(10, 10 + len(texts))),
    "pandas objects": lambda texts: pd.Series(texts, dtype=object).fillna(float("nan")),
    "pandas strings": lambda texts: pd.Series(texts, dtype="string[python]"),
    "pandas categories": lambda texts: pd.Series(texts, dtype="category"),
    "polars": pl.Series,
    "polars categories": lambda texts: pl.Series(texts, dtype=pl.Categorical),
    "arrow": pa.array,
    "arrow views": lambda texts: pa.array(texts, pa.string_view()),
    "a slice": lambda texts: pa.array(["x", *texts, "y"])[1:-1],
    "chunks": lambda texts: pa.chunked_array([texts[:1], [], texts[1:]], pa.large_string()),
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_every_kind_of_column(kind):
    tagger = load("en-upos")
    assert tagger.tag_texts(COLUMNS[kind](TEXTS)) == [tagger.tag_text(t or "") for t in TEXTS]
    table = tagger.tag_table(COLUMNS[kind](TEXTS))
    table.validate(full=True)
    assert table.to_pylist() == expected_rows(tagger, TEXTS)
    assert pa.types.is_dictionary(table.schema.field("tag").type)


PARTS = [
    "We",
    "can't",
    " ",
    " ",
    ".",
    "\n",
    "\n\n",
    "é",
    "😀",
    "Dr.",
    '"',
    "<b",
    ">",
    "\u200b",
    "1",
]
texts = st.lists(st.none() | st.lists(st.sampled_from(PARTS), max_size=12).map("".join), max_size=6)


@settings(max_examples=60)
@given(texts)
def test_no_text_affects_the_next(texts):
    assert load("en-penn").tag_table(texts).to_pylist() == expected_rows(load("en-penn"), texts)


def test_threads_and_other_methods_change_nothing():
    many = TEXTS * 3000
    assert load("en-upos").tag_table(many, threads=2).equals(load("en-upos").tag_table(many))
    assert load("en-upos").tag_table(many)["row"][-1].as_py() == len(many) - 2
    assert (
        load("en-upos").tag_texts(many[:600], threads=2) == load("en-upos").tag_texts(TEXTS) * 100
    )
    unigram = hmmtag.train(CORPUS, method="unigram")
    assert unigram.tag_table(TEXTS).to_pylist() == expected_rows(unigram, TEXTS)


def test_a_whole_text_model_adds_its_columns():
    table, words = (
        load("en").tag_table([None, "Geese flew."]),
        load("en").annotate("Geese flew.")[0],
    )
    assert table.column_names[6:] == ["lemma", "upos", "xpos", "feats"]
    found = table.select(["word", "lemma", "upos", "xpos", "feats", "start", "end"]).to_pylist()
    assert [tuple(row.values()) for row in found] == words
    assert load("en").tag_table([]).schema == table.schema


def test_half_an_emoji_keeps_the_offsets_right():
    for model in ("en", "en-upos"):
        last = load(model).tag_table(["Nice \ud83d day"]).to_pylist()[-1]
        assert (last["word"], last["start"]) == ("day", 7)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ("One text.", "use tag_text"),
        (pd.DataFrame({"a": ["b"]}), "one column"),
        (["a", ["b"]], "text 1"),
    ],
)
def test_what_is_not_a_column_of_texts(texts, message):
    for call in (load("en-upos").tag_texts, load("en-upos").tag_table):
        with pytest.raises(TypeError, match=message):
            call(texts)


def test_tag_warns_of_whole_texts():
    with pytest.warns(hmmtag.HmmtagWarning, match="tag_texts"):
        load("en-penn").tag(pd.Series(["Great soup and bread", "Fine", "We will come back"]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        load("en-penn").tag(["New York City", "is", "big"])
        load("en-penn").tag([" tea ", " or ", "   "])
