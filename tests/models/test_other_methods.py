"""What ngram, rules, brill and perceptron must all do."""

import os
import pickle
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag
from hmmtag.api.loading import decode_model
from hmmtag.api.tagger import model_bytes
from hmmtag.core.archive import encode_record
from hmmtag.errors import ModelError
from hmmtag.pipeline.storing import record_of

EXAMPLES = Path(__file__).parents[2] / "examples"
OPTIONS = {
    "ngram": {"order": 3},
    "rules": {"rules": str(EXAMPLES / "english.rules")},
    "brill": {},
    "perceptron": {},
}
CORPUS = list(hmmtag.read_corpus(EXAMPLES / "tiny.conllu"))
TEXT = [
    [word for word, _ in sentence]
    for sentence in [*CORPUS, *hmmtag.read_corpus(EXAMPLES / "tiny-test.conllu")]
]


@pytest.fixture(scope="module", params=OPTIONS)
def tagger(request):
    return hmmtag.train(CORPUS, request.param, **OPTIONS[request.param])


@pytest.fixture(params=OPTIONS)
def train(request, tmp_path):
    """For corpora without English tags."""
    (tmp_path / "rules").write_text("change any to T0 when word is unknown")
    options = {"rules": tmp_path / "rules"} if request.param == "rules" else {}
    return lambda corpus: hmmtag.train(corpus, request.param, **options)


def test_saving_and_pickling_change_nothing(tagger, tmp_path):
    limited = tagger.with_lexicon({"the": ["NOUN", "ADJ"]})
    for original in (tagger, limited):
        original.save(tmp_path / "model")
        for twin in (hmmtag.load(tmp_path / "model"), pickle.loads(pickle.dumps(original))):
            assert (twin.method, twin.tag_sents(TEXT)) == (tagger.method, original.tag_sents(TEXT))
            assert model_bytes(twin) == (tmp_path / "model").read_bytes()


def test_the_model_does_not_depend_on_hash_order(tagger, tmp_path):
    method = tagger.method
    program = (
        f"import hmmtag; corpus = list(hmmtag.read_corpus({str(EXAMPLES / 'tiny.conllu')!r}));"
        f"hmmtag.train(corpus, {method!r}, **{OPTIONS[method]!r}).save('model')"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "12345"}
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "model").read_bytes() == model_bytes(tagger)


def test_tags_depend_on_neither_threads_nor_other_sentences(tagger):
    alone = [tagger.tag(words) for words in [[], *TEXT]]
    assert alone[0] == []
    assert tagger.tag_sents([[], *TEXT] * 40, threads=3) == alone * 40


@settings(max_examples=30)
@given(st.data())
def test_a_lexicon_is_obeyed(tagger, data):
    words = [*data.draw(st.sampled_from(TEXT)), "Glorping"]
    tags = st.lists(st.sampled_from(tagger.tags), min_size=1, max_size=2)
    lexicon = data.draw(st.dictionaries(st.sampled_from(words), tags, min_size=1))
    before = tagger.tag(words)
    for word, tag in tagger.with_lexicon(lexicon).tag(words):
        assert tag in lexicon.get(word, tagger.tags)
    assert tagger.tag(words) == before


def test_a_lexicon_that_allows_the_given_tags_changes_nothing(tagger):
    tagged = tagger.tag(TEXT[0])
    assert tagger.with_lexicon({word: [tag, "INTJ"] for word, tag in tagged}).tag(TEXT[0]) == tagged


def test_spelling_does_not_change_tags(train):
    corpus = [[("it's", "T1"), ("(", "T2"), ("café", "T3"), ("10 000", "T4")], [("x", "T0")] * 9]
    words = ["it’s", "-LRB-", "cafe\u0301", "10\u00a0000"]
    assert train(corpus * 3).tag(words) == list(zip(words, ["T1", "T2", "T3", "T4"], strict=True))


def test_a_bare_string_and_a_number_are_type_errors(tagger):
    with pytest.raises(TypeError, match="tag_text"):
        tagger.tag("The dog barks.")
    with pytest.raises(TypeError, match="must be a string"):
        tagger.tag(["The", 1])


@pytest.mark.parametrize("copies", [1, 5])
def test_a_corpus_with_one_tag(train, copies):
    words = ["a", "New", "", "\ud800", "x" * 100_000]
    assert train([[("a", "T0")]] * copies).label_sents([words]) == [["T0"] * 5]


def test_a_sentence_of_100_000_tokens(train):
    sentence = [("a", "T0"), ("b", "T1")] * 50_000
    assert train([sentence]).tag([word for word, _ in sentence]) == sentence


def test_hundreds_of_tags(train):
    draw = random.Random(0).randrange
    corpus = [[(f"w{n}", f"T{n}") for n in (draw(600) for _ in range(10))] for _ in range(900)]
    tagger = train(corpus)
    assert len(tagger.tags) == 600
    assert tagger.tag_sents([[word for word, _ in s] for s in corpus[:20]]) == corpus[:20]


def damaged(array):
    yield array[:-1]
    yield np.append(array, array[:1])
    yield array[::-1]
    yield np.full(len(array), np.nan)
    for value in (-1, 0, 15, 16, 255, 2**31 - 1, -(2**31), 2**62):
        yield np.full(len(array), value)
        yield np.append(array[1:].astype(np.int64), value)


def test_a_damaged_model_with_a_valid_checksum_is_refused_or_works(tagger):
    record = record_of(tagger._pipeline)
    own = [name for name in record.arrays if name.startswith((tagger.method, "rules"))]
    records = [
        *(replace(record, arrays=record.arrays | {name: array})
          for name in own for array in damaged(record.arrays[name])),
        *(replace(record, arrays={key: record.arrays[key] for key in record.arrays if key != name})
          for name in own),
        *(replace(record, settings=record.settings | {name: value})
          for name in record.settings for value in (None, "2", -1, 2, 10**30)),
    ]  # fmt: skip
    refused = 0
    for changed in records:
        try:
            loaded = decode_model(encode_record(changed), "model")
        except ModelError:
            refused += 1
        else:
            assert [len(tags) for tags in loaded.label_sents(TEXT)] == [*map(len, TEXT)]
    assert refused > len(records) / 2
