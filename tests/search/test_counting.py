"""Labels, the edges of a sentence, and noun phrases."""

import re
from collections import Counter
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag
from hmmtag.evaluation.raw import text_of
from hmmtag.io.reading import read_sentences

TESTS = {'"a"': "a", '"b"': "b", "[]": "ab"}
REPEATS = {"": [1], "?": [0, 1], "*": range(7), "+": range(1, 7), "{2}": [2]}
ITEMS = st.tuples(*map(st.sampled_from, (["", "x", "y"], [*TESTS], [*REPEATS])))
BRANCHES = st.tuples(st.booleans(), st.lists(ITEMS, min_size=1, max_size=3), st.booleans())


@pytest.fixture(scope="module")
def letters():
    return hmmtag.HMM(
        start={"X": 1}, transitions={"X": {"X": 1}}, emissions={"X": {"a": 0.5, "b": 0.5}}
    )


@pytest.fixture(scope="module")
def en():
    return hmmtag.load("en")


def ways(branches, words, start):
    """Every way to match from a word: the branch and item that read each word."""
    for number, (opens, items, closes) in enumerate(branches):
        for times in product(*(REPEATS[repeat] for *_, repeat in items)):
            way = [(number, at) for at, count in enumerate(times) for _ in range(count)]
            end = start + len(way)
            if end > len(words) or (opens and start) or (closes and end < len(words)):
                continue
            if all(words[start + n] in TESTS[items[at][1]] for n, (_, at) in enumerate(way)):
                yield way


@settings(max_examples=250)
@given(
    branches=st.lists(BRANCHES, min_size=1, max_size=2),
    texts=st.lists(st.lists(st.sampled_from("ab"), min_size=1, max_size=6), max_size=3),
)
def test_labels_and_counts_against_brute_force(letters, branches, texts):
    """The longest match wins, and in it each word takes the earliest item that it can."""
    labels = sorted({label for _, items, _ in branches for label, *_ in items} - {""})
    expected = Counter()
    for words in texts:
        start = 0
        while start < len(words):
            way = min(ways(branches, words, start), key=lambda own: (-len(own), own), default=[])
            own = [
                (word, branches[n][1][at][0])
                for word, (n, at) in zip(words[start:], way, strict=False)
            ]
            values = [
                " ".join(word for word, label in own if name in (label, None))
                for name in (None, *labels)
            ]
            expected.update([tuple(values)] * bool(way))
            start += max(len(way), 1)
    pattern = " | ".join(
        "<s> " * opens
        + " ".join(f"{label}:" * bool(label) + test + repeat for label, test, repeat in items)
        + " </s>" * closes
        for opens, items, closes in branches
    )
    by = ["word", *(f"{label}.word" for label in labels)]
    assert letters.count(pattern, map(" ".join, texts), by=by) == expected


def test_a_label_means_all_the_words_of_a_group_or_a_repeat(en):
    pattern, text = 'p:(DET (a:ADJ ","?)+) n:NOUN', "I saw a big, old dog."
    counts = en.count(pattern, [text], by=["p.upos", "a.word", "n.lemma"])
    assert counts == {("DET ADJ PUNCT ADJ", "big old", "dog"): 1}


def test_labels_take_linear_time(letters):
    counts = letters.count('x:("a"* "a"*)* y:"b"', [" ".join("a" * 300_000 + "b")], by=["y.word"])
    assert counts == {("b",): 1}


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        (
            "It is an easy-to-use coffee maker with a long-term warranty.",
            ["easy-to-use coffee maker", "long-term warranty"],
        ),
        ("My two-year-old son likes T-shirts.", ["two-year-old son", "T-shirt"]),
        ("She took a COVID-19 test before check-in.", ["COVID-19 test", "check-in"]),
        ("I love fried rice, but it has a broken zipper.", ["fried rice", "broken zipper"]),
        ("They have sold tickets and are eating soup.", ["ticket", "soup"]),
        ("He double-checked totals for his running shoes.", ["total", "running shoe"]),
        ("@ann see https://example.org or write to bo@example.org for photos", ["photo"]),
        ("Well-known actors left the United States.", ["well-known actor", "United States"]),
        ("We had better days and the best coffee.", ["better day", "best coffee"]),
        ("Cats - dogs too - are drinking milk.", ["cat", "dog", "milk"]),
    ],
)
def test_noun_phrases_as_people_mean_them(en, text, phrases):
    assert en.count("noun-phrase", [text]) == {(phrase,): 1 for phrase in phrases}


def test_adjectives_follow_the_noun_where_the_model_has_them_so(en):
    tags = "DET", "NOUN", "ADJ", "VERB"
    french = hmmtag.train([[*zip(["une", "voiture", "rouge", "passe"], tags, strict=True)]] * 3)
    assert [own.text for own in french.find("noun-phrase", ["une voiture rouge passe"])] == [
        "voiture rouge"
    ]
    assert [own.text for own in en.find("noun-phrase", ["I keep the room clean."])] == ["room"]


@pytest.mark.parametrize("method", ["find", "count"])
def test_one_string_is_refused(en, method):
    with pytest.raises(TypeError, match="Pass a list"):
        getattr(en, method)("ADJ", "One old text.")


def test_on_real_text(en, corpora):
    text = text_of(list(read_sentences(corpora / "en_ewt-ud-dev.conllu.gz", tagged=True)))
    sentences, found = en.annotate(text), en.find("noun-phrase", [text])
    inside = {
        at for own in re.finditer(r"\w+(-\w+)+", text) for at in range(own.start() + 1, own.end())
    }
    assert sum(own.start in inside or own.end in inside for own in found) < 0.005 * len(found)
    for match in en.find("AUX | noun-phrase", [text]):
        words = [own for own in sentences[match.sentence] if match.start <= own.start < match.end]
        assert match.lemma == " ".join(word.lemma for word in words)
    pairs = Counter(
        (noun.lemma, adjective.xpos)
        for words in sentences
        for adjective, noun in pairwise(words)
        if (adjective.upos, noun.upos) == ("ADJ", "NOUN")
    )
    assert en.count("a:ADJ n:NOUN", [text], by=["n.lemma", "a.xpos"], threads=2) == pairs
