from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag

pairs = st.tuples(st.sampled_from("abc"), st.sampled_from("XYZ"))
corpora = st.lists(st.lists(pairs, min_size=1, max_size=6), min_size=1, max_size=12)


def tagged(*lines):
    return [[tuple(token.split("/")) for token in line.split()] for line in lines]


def by_definition(corpus, words, order):
    totals = Counter(tag for sentence in corpus for _, tag in sentence)
    given_tags = []
    for word in words:
        best = None
        for size in range(order):
            context = [None, None, *given_tags][len(given_tags) + 2 - size :]
            seen = Counter(
                tag
                for sentence in corpus
                for index, (form, tag) in enumerate(sentence)
                if form == word
                and [None, None, *(tag for _, tag in sentence)][index + 2 - size : index + 2]
                == context
            )
            best = min((-seen[tag], tag != best, -totals[tag], tag) for tag in totals)[-1]
        given_tags.append(best)
    return given_tags


@given(corpora, st.lists(st.sampled_from("abcd"), max_size=8), st.sampled_from([2, 3]))
def test_tags_follow_the_definition(corpus, words, order):
    tagger = hmmtag.train(corpus, "ngram", order=order)
    assert tagger.label_sents([words]) == [by_definition(corpus, words, order)]


def test_a_context_whose_tag_is_not_allowed_backs_off():
    corpus = tagged("a/A b/B w/X", *["c/C b/B w/Y"] * 2, *["w/Z"] * 4)
    tagger = hmmtag.train(corpus, "ngram", order=3)
    last = [
        tagger.with_lexicon({"w": list(tags)}).tag(["a", "b", "w"])[-1][1]
        for tags in ("XYZ", "YZ", "AZ")
    ]
    assert last == ["X", "Y", "Z"]


@pytest.mark.parametrize("order", [1, 4, 2.0, True])
def test_other_orders_are_refused(order):
    with pytest.raises(hmmtag.HmmtagError, match="order must be"):
        hmmtag.train(tagged("a/A"), "ngram", order=order)
