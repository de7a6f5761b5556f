"""Counting a corpus."""

import re
import zipfile
from dataclasses import astuple

import pytest

import hmmtag
from hmmtag import corpus_stats
from hmmtag.io.tagsets import load_mapping, read_tagset

CORPUS = [
    [("Back", "V"), ("the", "D"), ("plan", "N")],
    [],
    [["the", "D"], ["back", "N"], ["back", "R"], ["back", "R"]],
]


def test_counts():
    stats = corpus_stats(iter(CORPUS))
    assert (stats.sentences, stats.tokens, stats.types, stats.types_seen_once) == (2, 7, 4, 2)
    assert (stats.ambiguous_types, stats.ambiguous_token_rate) == (1, 3 / 7)
    assert list(stats.tag_counts.items()) == [("D", 2), ("N", 2), ("R", 2), ("V", 1)]
    assert [(row.tags, row.types, row.examples) for row in stats.ambiguity] == [
        (1, 3, ["the", "Back", "plan"]),
        (2, 1, ["back"]),
    ]
    assert stats.tags_of("BACK") == {}
    assert corpus_stats(CORPUS, lowercase=True).tags_of("BACK") == {"R": 2, "N": 1, "V": 1}


def test_unknown_words_each_way():
    stats, other = corpus_stats(CORPUS), corpus_stats([[("the", "X"), ("end", "N")]])
    assert astuple(stats.unknown_to(other)) == (5, 5 / 7, 3, 3 / 4)
    assert astuple(other.unknown_to(stats)) == (1, 1 / 2, 1, 1 / 2)


@pytest.mark.parametrize("corpus", ["corpus.txt", [["an", "ox"]], CORPUS[0], [[("a", 1)]]])
def test_what_is_not_a_corpus_is_a_type_error(corpus):
    with pytest.raises(TypeError):
        corpus_stats(corpus)


def test_brown_has_the_textbooks_ambiguity(corpora, tmp_path):
    with zipfile.ZipFile(corpora / "brown.zip") as archive:
        names = [name for name in archive.namelist() if re.search(r"c[a-r]\d\d$", name)]
        (tmp_path / "brown.txt").write_bytes(b"\n".join(map(archive.read, names)))
    sentences = load_mapping("brown-base").apply(hmmtag.read_corpus(tmp_path / "brown.txt"))
    stats = corpus_stats(sentences, lowercase=True)
    assert stats.tokens == 1_161_192
    # The textbook's table has 44,019 and 5,490.
    assert stats.types - stats.ambiguous_types == pytest.approx(44_019, rel=0.01)
    assert stats.ambiguous_types == pytest.approx(5_490, rel=0.02)
    assert {tag.upper() for tag in stats.tag_counts} <= set(read_tagset("brown"))
