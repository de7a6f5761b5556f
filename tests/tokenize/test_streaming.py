import itertools
import random
import tracemalloc

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from splitting import feed, split_text

from hmmtag.core.limits import MAX_TOKEN_CHARACTERS
from hmmtag.errors import DataError
from hmmtag.tokenize.english.sentences import EnglishSplitter

# Fragments that trigger rules, so that random text exercises them together.
FRAGMENTS = [
    *".,!?\"'()-#*:/@«»。…_`&$\\\u0301\u200d\u200b\ufeff\0\ud800👍",
    *["The", "he", "said", "I", "A", "Dr", "etc", "U.S", "no", "its", "a", "dont", "n't", "'s"],
    *["Pt", "tbsp", "vitamin", "B", "Prices", "Please", "Fig", "§"],
    *["l'", "le", "der", "non", "1", "12", "1/2/30", "9:30", "AM"],
    *["http://", ".com", ":)", "---", "кто", ". ", '." ', "\n- ", "\n1. ", "\n# "],
    *[" "] * 12,
    *["\n"] * 4,
]
texts = st.one_of(
    st.lists(st.sampled_from([*FRAGMENTS, "\r", "\r\n"]), max_size=40).map("".join),
    st.text(st.characters(exclude_categories=[])),
)


def split_in_chunks(text, sizes):
    splitter, sentences, start = EnglishSplitter(), [], 0
    sizes = itertools.cycle(sizes)
    while start < len(text):
        size = next(sizes)
        sentences += feed(splitter, text[start : start + size])
        start += size
    return sentences + feed(splitter, "", final=True)


def visible(text):
    return "".join(text.replace("\u200b", "").replace("\ufeff", "").split())


def check_against_input(text, sentences):
    position = 0
    for sentence in sentences:
        for word, start in zip(sentence.words, sentence.starts, strict=True):
            assert word.split() == [word]
            assert start >= position
            assert not visible(text[position:start])
            position = start + len(word)
            assert text[start:position] == word
        assert sentence.text == text[sentence.starts[0] : position]
    assert not visible(text[position:])


@settings(max_examples=500)
@given(texts)
def test_words_are_slices_and_only_white_space_is_lost(text):
    check_against_input(text, split_text(text))


@settings(max_examples=500)
@given(texts, st.lists(st.integers(1, 9), min_size=1))
@example("a\r\nb\r\n\r\nc", [1])
def test_chunking_changes_nothing(text, sizes):
    assert split_in_chunks(text, sizes) == split_text(text)


@given(st.lists(st.sampled_from(FRAGMENTS), max_size=40).map("".join))
def test_line_ends_change_nothing(text):
    def outline(line_end):
        found = split_text(text.replace("\n", line_end))
        return [(sentence.words, sentence.paragraph_start) for sentence in found]

    assert outline("\n") == outline("\r\n") == outline("\r")


@pytest.mark.parametrize("spaces", [True, False])
def test_chunking_changes_nothing_in_long_text(spaces):
    text = "".join(random.Random(1).choices(FRAGMENTS, k=200_000))
    text = text if spaces else "".join(text.split())
    sentences = split_text(text)
    check_against_input(text, sentences)
    assert split_in_chunks(text, [1, 7, 1_001]) == sentences


@pytest.mark.parametrize(
    "unit",
    [
        "7.",
        "x-",
        "(",
        "a@",
        ".",
        "a.",
        "a'",
        "'s",
        "1,",
        "-_",
        "_",
        ". ",
        '" ',
        "a\u200b",
        "\u0301",
    ],
)
def test_long_repetitions_finish(unit):
    text = f"a{unit * 100_000}-x"
    check_against_input(text, split_text(text))


@pytest.mark.parametrize("unit", ["word ", "x" * 30 + "-", " ", "\n", "\u200b"])
def test_memory_is_bounded_without_sentence_ends(unit):
    def peak(chunks):
        splitter = EnglishSplitter()
        tracemalloc.start()
        feed(splitter, "Start ")
        for _ in range(chunks):
            feed(splitter, unit * (50_000 // len(unit)))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(30) < 1.2 * peak(10)


def test_an_endless_sentence_is_cut():
    assert [len(sentence.words) for sentence in split_text("go " * 4_500)] == [2_000, 2_000, 500]


def test_the_longest_word_passes_and_a_longer_one_is_refused():
    word = "a" * MAX_TOKEN_CHARACTERS
    assert split_text(f"so {word}")[0].words == ["so", word]
    with pytest.raises(DataError, match="word at character 3 is over 1,000,000 characters"):
        split_text(f"so {word}a")


def test_an_endless_word_is_refused_before_it_ends():
    with pytest.raises(DataError, match="characters long"):
        feed(EnglishSplitter(), "a" * 3 * MAX_TOKEN_CHARACTERS)


def test_sentences_come_as_soon_as_they_are_certain():
    splitter = EnglishSplitter()
    assert feed(splitter, "One. ") == []
    assert [sentence.text for sentence in feed(splitter, "Two ")] == ["One."]
    assert [sentence.text for sentence in feed(splitter, "\n\n")] == ["Two"]


def test_feeding_goes_on_after_a_flush():
    splitter = EnglishSplitter()
    feed(splitter, "one two\n")
    assert [sentence.words for sentence in feed(splitter, "", final=True)] == [["one", "two"]]
    assert feed(splitter, "", final=True) == []
    feed(splitter, "three")
    (sentence,) = feed(splitter, "", final=True)
    assert (list(sentence.starts), sentence.paragraph_start) == ([8], False)


def test_bytes_are_a_type_error():
    with pytest.raises(TypeError, match="must be a str, not bytes"):
        split_text(b"text")
