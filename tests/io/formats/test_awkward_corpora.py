"""Corpora in the shapes that other tools leave them in. Each stands for a kind."""

import bz2
import json
import lzma
import warnings

import pytest

from hmmtag import HmmtagError, HmmtagWarning, read_corpus
from hmmtag.io.reading import read_sentences

TWO = ["The/DT hen/NN sings/VBZ ./.", "A/DT fox/NN runs/VBZ ./."]
PAIRS = [[tuple(token.split("/")) for token in line.split()] for line in TWO]


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "data"

    return write


def rows(row, before="", after=""):
    return "".join(before + "".join(row.format(*pair) for pair in s) + after for s in PAIRS)


def slashed(path, **options):
    return [" ".join(map("/".join, sentence)) for sentence in read_corpus(path, **options)]


SHAPES = {
    "vertical": '<text id="a">\n<p>\n' + rows("{}\t{}\tx\n", '<s n="1">\n', "</s>\n") + "</text>\n",
    "markup inside a sentence": rows("<hi>\n{}\t{}\n</hi>\n<g/>\n", "<s>\n", "</s>\n"),
    "XML declaration": '<?xml version="1.0"?>\n<!-- a b -->\n' + rows("{} {}\n", "<s>\n", "</s>\n"),
    "slash between lines of markup": rows("{}/{} ", "<s>\n", "\n</s>\n"),
    "slash inside <s>": rows("{}/{} ", '<s id="1"> ', "</s>\n"),
    "a token a line inside <s>": rows("{}_{}\n", "<s>\n", "</s>\n"),
    "trees inside <S>": rows("({1} {0}) ", "<S ID=1>\n( (S ", "))\n</S>\n"),
    "leaves with lemmas": rows("({1} {0} {0}) ", "(S ", ")\n"),
    "word/TAG/lemma": rows("{0}/{1}/{0} ", after="\n"),
    "hyphens": rows("{}-{} ", after="\n"),
    "bars": rows("{}|{} ", after="\n"),
    "backslashes": rows("{}\\{} ", after="\n"),
    "an array": json.dumps(PAIRS),
    "an indented array": json.dumps(PAIRS, indent=1),
    "an array of objects": json.dumps([{"tokens": pairs} for pairs in PAIRS], indent=2),
    "an array, an item a line": "[" + ",\n".join(map(json.dumps, PAIRS)) + "]\n",
    "padded tags": "\n".join(json.dumps([[w, f" {t} "] for w, t in pairs]) for pairs in PAIRS),
    "line breaks in cells": "word,tag,note\n" + rows('{},{},"a\nb, c, ""d""\n\ne"\n', after=",,\n"),
    "line breaks between tabs": "word\ttag\tnote\n" + rows('{}\t{}\t"a\nb\tc"\n', after="\n"),
    "a sparse last column": "word;tag;note\n" + rows("{};{};\n", after="\n").replace("NN;", "NN;x"),
    "sparse, with no header": rows("{},{},\n", after="\n").replace("hen,NN,", "hen,NN,check"),
    "ids that start again": "doc,sent_id,word,tag\n"
    + "".join(f"d{n},1,{w},{t}\n" for n, pairs in enumerate(PAIRS) for w, t in pairs),
    "CoNLL-U Plus": "# global.columns = FORM LEMMA UPOS NE\n" + rows("{}\tx\t{}\tO\n", after="\n"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_sentences(file, shape):
    path = file(SHAPES[shape])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert slashed(path) == TWO
    assert [each.words for each in read_sentences(path, tagged=False)] == [
        [word for word, _ in pairs] for pairs in PAIRS
    ]


@pytest.mark.parametrize("row", ["{}_{}\n", "{}/{}\n", "{}\t{}\n", "{} {}\n", "{0}\t{1}\t{0}\n"])
@pytest.mark.parametrize("opening", ["", "<doc>\n"])
def test_a_corpus_without_breaks_is_cut_at_its_final_tag(file, row, opening):
    with pytest.warns(HmmtagWarning, match=r"cut at the sentence-final tag \(\.\)"):
        assert slashed(file(opening + rows(row))) == TWO


def test_closing_marks_stay_with_their_sentence_and_commas_end_none(file):
    lines = ['"/PUNCT Yes/INTJ ,/PUNCT go/VERB !/PUNCT "/PUNCT', '"/PUNCT No/INTJ ./PUNCT "/PUNCT']
    text = " ".join(lines).replace("/", "\t").replace(" ", "\n")
    with pytest.warns(HmmtagWarning, match="sentence-final punctuation"):
        assert slashed(file(text)) == lines


def test_particular_values(file):
    assert slashed(file("a-DT well-fed-JJ fox-NN (--LRB- ---:\n")) == [
        "a/DT well-fed/JJ fox/NN (/-LRB- --/:"
    ]
    assert slashed(file("we\tO\n\xa0\tG\n\nso\tR\n")) == ["we/O \xa0/G", "so/R"]
    numbered = file('{"tokens": ["A", "hen"], "pos_tags": [12, 0], "ner_tags": [0, 0]}')
    assert slashed(numbered, column="pos_tags") == ["A/12 hen/0"]
    with pytest.raises(HmmtagError, match="--column: 'pos_tags', 'ner_tags'"):
        slashed(numbered)
    plus = file("# global.columns = ID FORM UPOS MY:NE\n1\tRome\tPROPN\tB-LOC\n")
    assert slashed(plus, column="my:ne") == slashed(plus, column=4) == ["Rome/B-LOC"]


def test_tag_passes_markup_and_extra_columns_through(cli):
    vertical = SHAPES["markup inside a sentence"] + "</text>\n"
    assert cli("tag", stdin=vertical.replace("\tDT", "\tNN")).stdout == vertical
    plus = "# global.columns = ID FORM NE{}\n1\tHens\tO{}\n2\tsang\t*{}\n\n"
    assert cli("tag", stdin=plus.format("", "", "")).stdout == plus.format(
        " XPOS", "\tNNS", "\tVBD"
    )


@pytest.mark.filterwarnings("ignore:.*no blank lines")
@pytest.mark.parametrize("separator", ["\t", " ", ",", "/"])
@pytest.mark.parametrize("bad", ["fox", "fox is what it was"])
@pytest.mark.parametrize("size", [3, 8])
def test_one_malformed_row_is_named(cli, file, separator, bad, size):
    lines = [separator.join(pair) for pairs in PAIRS for pair in pairs][:size]
    lines[1] = bad
    path = file("\n".join(lines) + "\n\n")
    with pytest.raises(HmmtagError, match=r"data, line 2: 'fox|data, line 2: . columns"):
        slashed(path)
    assert "data, line 2: " in cli("convert", path, "--output-format", "slash").stderr


def test_prose_about_x_is_not_a_corpus_with_a_bad_row(cli, file):
    path = file("Let X be small\nThen X must rise\nand so the whole of it falls again.\n")
    assert cli("tag", path).stdout.startswith("Let/VB X/")


@pytest.mark.parametrize("library", [bz2, lzma])
def test_every_stream_of_a_compressed_file_is_read_or_refused(file, library):
    first, second = (library.compress(f"{line}\n".encode()) for line in TWO)
    for padding in (b"", bytes(4), bytes(1 << 17)):
        assert slashed(file(first + padding + second + padding)) == TWO
    damaged = [second[:at] + bytes([second[at] ^ 85]) + second[at + 1 :] for at in (0, 5, 30)]
    for rest in (*damaged, second[:-3], b"rubbish"):
        with pytest.raises(HmmtagError, match="damaged or cut short"):
            slashed(file(first + rest))


RUSSIAN = "Курица поёт весь день.\n".encode()


@pytest.mark.parametrize(
    "data",
    [
        RUSSIAN + RUSSIAN[:3],
        RUSSIAN[1:],
        RUSSIAN[:3] + b" " + RUSSIAN,
        "Hi é".encode("utf-16")[:-1],
    ],
)
def test_a_cut_character_is_called_that(file, data):
    with pytest.raises(HmmtagError, match="middle of a character"):
        list(read_sentences(file(data), tagged=False))


def test_skip_bad_passes_over_an_undecodable_file_whole(tmp_path):
    (tmp_path / "a").write_bytes(b"late/JJ fault/NN\n" * 9000 + b"caf\xe9/NN ./.\n")
    (tmp_path / "b").write_text("\n".join(TWO))
    with pytest.warns(HmmtagWarning, match="skipped .*a, line 9001"):
        assert slashed(tmp_path, skip_bad=True) == TWO
    with pytest.raises(HmmtagError, match="line 9001"):
        slashed(tmp_path)


def test_no_error_quotes_much_of_its_input(cli, file):
    long = "x" * 100_000
    wide = file("word,tag," + ",".join(f"{long[:90]}{n}" for n in range(100)) + "\na,DT\n")
    for done in (
        cli("stats", wide, "--column", "nowhere"),
        cli("tag", wide, "--text-column", "nowhere"),
        cli("tag", "-m", "ice-cream", stdin=long),
        cli("stats", stdin=f"a/DT b/NN c/NN {long}\n"),
    ):
        assert done.returncode == 1
        assert len(done.stderr) < 700
