"""The shipped models on the sentences that people type first. The tags are model-labelled."""

from pathlib import Path

import pytest

import hmmtag

FILES = [Path(__file__).with_name(name) for name in ("everyday.txt", "typed.txt")]
LINES = list(dict.fromkeys(line for file in FILES for line in file.read_text("utf-8").splitlines()))
STILL_WRONG = (  # by their beginnings
    "Drain/VB the pasta",
    "Storm batters",
    "Council backs",
    "Screen flickers",
    "Customer reports",
    "People who skip",
    "The trains that",
)


@pytest.fixture(scope="module")
def is_right():
    tagger = hmmtag.load("en-penn")

    def check(line):
        words, _, tags = zip(*(token.partition("/") for token in line.split()), strict=True)
        return all(
            tag in ("", given) for tag, (_, given) in zip(tags, tagger.tag(words), strict=True)
        )

    return check


@pytest.mark.parametrize("line", LINES)
def test_each_line(is_right, line, request):
    if line.startswith(STILL_WRONG):
        request.applymarker(pytest.mark.xfail(strict=True, reason="the shipped model mistags it"))
    assert is_right(line)


@pytest.mark.parametrize(
    "line",
    [
        "Ship/VB the order by Friday/NNP .",
        'She said : " Mark/VB the answers . "',
        "i love the red/JJ house/NN near the green/JJ river/NN",
        "john/NNP went to paris/NNP with mary/NNP",
        "Ask @bob_k/NNP or @Maria/NNP about it .",
        "thanks to @zed/NNP for the help",
        *["otter/NN", "fox/NN", "lamp/NN", "umbrellas/NNS", "quickly/RB", "hello/UH", "London/NNP"],
    ],
)
def test_capitals_do_not_mislead(is_right, line):
    assert is_right(line)


def test_a_corpus_that_has_a_tag_for_names_with_an_at_sign_keeps_it():
    corpus = [
        [("ask", "V"), (name, tag)]
        for at in range(40)
        for name, tag in ((f"@u{at}", "AT"), (f"N{chr(97 + at % 20) * (2 + at // 20)}", "NAME"))
    ]
    assert hmmtag.train(corpus).label_sents([["ask", "@new"], ["ask", "New"]]) == [
        ["V", "AT"],
        ["V", "NAME"],
    ]
