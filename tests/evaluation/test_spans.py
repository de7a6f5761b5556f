"""Span scores, against trying every stretch of words."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmmtag.evaluation.metrics import Evaluation
from hmmtag.evaluation.scores import Scores

tags = st.sampled_from(["O", "B-A", "I-A", "B-B", "I-B"])


def every_span(sentences):
    """A span opens with B, or with an I that follows no tag of its type, and takes every I."""
    return {
        (number, first, end, kind)
        for number, row in enumerate(sentences)
        for first in range(len(row))
        for end in range(first + 1, len(row) + 1)
        for kind in "AB"
        if row[first] == f"B-{kind}"
        or (row[first] == f"I-{kind}" and (first == 0 or row[first - 1][2:] != kind))
        if set(row[first + 1 : end]) <= {f"I-{kind}"} and row[end : end + 1] != [f"I-{kind}"]
    }


@given(st.lists(st.lists(st.tuples(tags, tags), min_size=1, max_size=6), max_size=5))
def test_spans_equal_the_definition(sentences):
    sentences = [*sentences, [("B-A", "B-B")]]
    gold, predicted = ([[pair[side] for pair in each] for each in sentences] for side in (0, 1))
    wanted, found = every_span(gold), every_span(predicted)
    spans = Evaluation(gold, gold, predicted).spans
    sides = (wanted, found, wanted & found)
    assert spans.overall == Scores(*map(len, sides))
    assert spans.by_type["A"] == Scores(*(sum(s[3] == "A" for s in side) for side in sides))


@pytest.mark.parametrize(
    ("gold", "predicted", "expected"),
    [
        ("B-A E-A S-A O", "B-A I-A B-A O", Scores(2, 2, 2)),
        ("U-A U-A B-A L-A", "B-A L-A B-A L-A", Scores(3, 2, 1)),
        ("B I O B", "B I I B", Scores(2, 2, 1)),
        ("O O", "O I-WORK-OF-ART", Scores(0, 1, 0)),
    ],
)
def test_other_schemes(gold, predicted, expected):
    assert Evaluation([gold.split()], [gold.split()], [predicted.split()]).spans.overall == expected


@pytest.mark.parametrize("row", ["O O", "B-A NN", "E I S", "BEZ IN"])
def test_other_tags_have_no_spans(row):
    assert Evaluation([row.split()], [row.split()], [row.split()]).spans is None
