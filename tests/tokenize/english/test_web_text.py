"""Footnotes, HTML and missing spaces, under the English rules and under a learned tokeniser."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from splitting import feed

import hmmtag
from hmmtag.tokenize.english.sentences import EnglishSplitter
from hmmtag.tokenize.splitter import SpaceSplitter

LEARNED = hmmtag.load(Path(__file__).parents[2] / "frozen" / "whole-text-v2.hmmtag")


def cut(text, splitter=None):
    return " ‖ ".join(
        "|".join(each.words) for each in feed(splitter or EnglishSplitter(), text, True)
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("On a river.[2] It grew.[3][4] So", "On|a|river|.|[|2|] ‖ It|grew|.|[|3|]|[|4|] ‖ So"),
        ("It grew.[citation needed] So", "It|grew|.|[|citation|needed|] ‖ So"),
        ("It grew. [7] So it did", "It|grew|.|[|7|] ‖ So|it|did"),
        ("It grew.² So it did", "It|grew|.|² ‖ So|it|did"),
        ("[1] Ann wrote. [2] Bo read.", "[|1|]|Ann|wrote|. ‖ [|2|]|Bo|read|."),
        ("Good film.<br /><br />The end", "Good|film|.|<br />|<br /> ‖ The|end"),
        ("<h1>News</h1><p>It <b>rained</b>", "<h1>|News|</h1> ‖ <p>|It|<b>|rained|</b>"),
        ('See <a href="x y">this</a>', 'See|<a href="x y">|this|</a>'),
        ("slow &amp; dull&#33; R&D; AT&amp;T", "slow|&amp;|dull|&#33;|R&D|;|AT|&amp;|T"),
        ("if x<y and z>w", "if|x|<|y|and|z|>|w"),
        ("We ate soup.Bread came", "We|ate|soup|. ‖ Bread|came"),
        ("We ate it.Bread came", "We|ate|it|. ‖ Bread|came"),
        ("Great!Loved it?Yes", "Great|! ‖ Loved|it|? ‖ Yes"),
        ("It was in 1990.Then it fell", "It|was|in|1990|. ‖ Then|it|fell"),
        ("Use notes.txt or Node.js", "Use|notes.txt|or|Node.js"),
        ("Use pd.Series or java.util.List", "Use|pd.Series|or|java.util.List"),
        ("वह आया।वह गया।", "वह|आया|। ‖ वह|गया|।"),
        ("کیا؟ہاں۔نہیں", "کیا|؟ ‖ ہاں|۔ ‖ نہیں"),
        ("ሰላም ነው።አዎ", "ሰላም|ነው|። ‖ አዎ"),
    ],
)
def test_cuts(text, expected):
    assert cut(text) == expected


def test_a_learned_tokeniser_knows_markup_footnotes_and_foreign_words():
    text = "Le chat dort.[2] Le chat &amp; 고양이 dort.<br />Le chat"
    expected = "Le|chat|dort|.|[|2|] ‖ Le|chat|&amp;|고양이|dort|.|<br /> ‖ Le|chat"
    assert cut(text, LEARNED._pipeline.splitter()) == expected


@pytest.mark.parametrize("model", ["en-penn", "en-upos"])
def test_markup_is_not_a_noun(model):
    text = 'A <b>good</b> film.<br />The <a href="x">end</a>&nbsp;was slow &amp; dull &lt; ok<hr>'
    tokens = [token for sentence in hmmtag.load(model).tag_text(text) for token in sentence]
    tags = [token.tag for token in tokens if token.text[0] in "<&"]
    assert len(tags) == 9
    assert not {"NN", "NNS", "NNP", "NOUN", "PROPN"} & set(tags)


def test_lines_are_sentences(cli):
    text = "red shoes size 9\nIt rains. We read\r\n\n\nhow to boil rice"
    expected = "red|shoes|size|9 ‖ It|rains|.|We|read ‖ how|to|boil|rice"
    assert cut(text, EnglishSplitter(by_line=True)) == expected
    assert cut("Le chat dort. Le chat\nLe", LEARNED._pipeline.splitter(True)).count("‖") == 1
    for model in ("en-penn", "en"):
        done = cli("tag", "--input-format", "lines", "-m", model, stdin=text)
        assert [len(line.split()) for line in done.stdout.splitlines()] == [4, 5, 4]


PARTS = [
    *" \n.<>[]2/=;&",
    "a ",
    "Le",
    "<br />",
    '<a b="c d">',
    "</p>",
    "&amp;",
    "&#x1f600;",
    "\r\n",
]
SPLITTERS = [
    EnglishSplitter,
    lambda by_line: SpaceSplitter(),
    LEARNED._pipeline.splitter,
]


@pytest.mark.parametrize("new", SPLITTERS)
@given(st.lists(st.sampled_from(PARTS), max_size=30).map("".join), st.integers(1, 5), st.booleans())
def test_where_chunks_end_changes_nothing(new, text, size, by_line):
    whole, splitter, streamed = feed(new(by_line), text, True), new(by_line), []
    for at in range(0, len(text), size):
        streamed += feed(splitter, text[at : at + size])
    assert streamed + feed(splitter, "", True) == whole
    for each in whole:
        assert all(map(text.startswith, each.words, each.starts))
    assert "".join(w for each in whole for w in each.words).replace(" ", "") == "".join(
        text.split()
    )
