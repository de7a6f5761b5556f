"""The vertical format, by round trips and by the rules of CWB's Corpus Encoding Tutorial."""

import csv
import json
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag

PARTS = [*"<>&\"'#;é", "&amp;", "&lt;", "<s>", "</text>", "a", "word", "7", "a b", "."]
WORDS = st.lists(st.sampled_from(PARTS), min_size=1, max_size=3).map("".join)
CORPORA = st.lists(
    st.lists(st.tuples(WORDS, st.sampled_from(["NN", "VB", "''", "<&>"])), min_size=1, max_size=4),
    min_size=1,
    max_size=3,
)


def as_cwb_reads(data):
    """[(a text's attributes, its sentences of rows)], asserting what sections 2 and 5 ask: a token
    a line with tabs between its attributes, tags on lines of their own, regions that do not nest,
    names of a-z, digits, - and _, and only the default entities. So it is well-formed XML."""
    for line in data.decode().splitlines():
        tag = r'</?s>|</text>|<text( [a-z_][a-z0-9_-]*="[^"<>\t]*")*>'
        assert re.fullmatch(tag if line.startswith("<") else "[^<>\t]+(\t[^<>\t]+)*", line)
        assert not re.search("&(?!(amp|lt|gt|quot|apos);)", line)
    corpus = ElementTree.fromstring(b"<corpus>" + data + b"</corpus>")
    assert all(
        text.tag == "text" and all(s.tag == "s" and not len(s) for s in text) for text in corpus
    )
    return [
        (text.attrib, [[tuple(row.split("\t")) for row in s.text[1:].splitlines()] for s in text])
        for text in corpus
    ]


@given(corpus=CORPORA)
def test_round_trip(written, tmp_path, corpus):
    (tmp_path / "in.jsonl").write_text("\n".join(map(json.dumps, corpus)))
    options = "--input-format", "jsonl", "--output-format", "vertical"
    data = written("convert", tmp_path / "in.jsonl", *options)
    assert as_cwb_reads(data) == [({"id": "in"}, corpus)]
    assert [*hmmtag.read_corpus(tmp_path / "written", format="vertical", column=2)] == corpus


def test_files_are_texts_and_tagging_again_changes_nothing(cli, tmp_path):
    (tmp_path / "a b.txt").write_text('Mill & Sons said "1 < 2". They left.')
    (tmp_path / "é.txt").write_text("Dogs slept.")
    cli("tag", "a b.txt", "é.txt", "-o", "out.vrt")
    data = (tmp_path / "out.vrt").read_bytes()
    (first, sentences), (second, others) = as_cwb_reads(data)
    assert (first, second["id"]) == ({"id": "a_b_txt", "source": "a b.txt"}, "e_txt")
    assert " ".join(word for word, _ in sentences[0]) == 'Mill & Sons said " 1 < 2 " .'
    assert [*hmmtag.read_corpus(tmp_path / "out.vrt")] == sentences + others
    assert cli("convert", "out.vrt", "--output-format", "vertical").stdout == data.decode()


def test_a_row_is_a_text_with_its_cells(written, tmp_path):
    header = ["ID", "Größe (cm)", "2nd", "名前", "id", "", "text"]
    cells = ['a "b" <c> & d', "two\nlines", "x\ty", "", "5", "6"]
    texts = ["Dogs slept. Cats ran.", "", "The old dogs slept. " * 8000 + " " * 70_000, "Yes"]
    with (tmp_path / "in.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *([*cells, text] for text in texts)])
    options = "--text-column", "text", "-m", "en", "--output-format", "vertical"
    found = as_cwb_reads(written("tag", tmp_path / "in.csv", *options))
    assert [len(sentences) for _, sentences in found] == [2, 8000, 1]
    assert found[0][1][0][:2] == [("Dogs", "NOUN", "dog"), ("slept", "VERB", "sleep")]
    assert found[2][0] == {
        **{"id": 'a "b" <c> & d', "groe_cm": "two lines", "_2nd": "x y", "column4": ""},
        **{"id_5": "5", "_6": "6"},
    }


@pytest.mark.parametrize("options", [[], ["--output-format", "vertical"]])
def test_vertical_input_passes_through(cli, options):
    given = '<?xml version="1.0"?>\n<doc n="1">\n<s>\nDogs{}\n<g/>\n&amp;{}\ncats{}\n</s>\n</doc>\n'
    done = cli("tag", *options, stdin=given.format(*["\tX"] * 3))
    assert done.stdout == given.format("\tNNS", "\tCC", "\tNNS")


def test_a_treebank_brings_its_lemmas(cli):
    conllu = "1\tDogs\tdog\tNOUN\tNNS\t_\t_\t_\t_\t_\n\n"
    done = cli("convert", "--output-format", "vertical", stdin=conllu)
    assert done.stdout == '<text id="standard_input">\n<s>\nDogs\tNOUN\tdog\n</s>\n</text>\n'
