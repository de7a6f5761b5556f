"""Bytes, encodings, folders and real corpora."""

import bz2
import gzip
import lzma
import re
import warnings
import zipfile

import conllu
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hmmtag import HmmtagError, HmmtagWarning, read_corpus
from hmmtag.io.decoding import decode
from hmmtag.io.formats.registry import INPUT_FORMATS
from hmmtag.io.reading import read_sentences
from hmmtag.io.word_lists import read_dictionary

WORDS = [["Café", "opens", "."], ["It", "shuts", "."]]
SAMPLES = {
    "text": "Café opens.\nIt shuts.\n",
    "tokens": "Café opens .\nIt shuts .\n",
    "slash": "Café/NN opens/VBZ ./.\nIt/PRP shuts/VBZ ./.\n",
    "columns": "Café\tNN\nopens\tVBZ\n.\t.\n\nIt\tPRP\nshuts\tVBZ\n.\t.\n",
    "brackets": "(S (NN Café)\n  (VBZ opens) (. .))\n(S (PRP It) (VBZ shuts) (. .))\n",
    "jsonl": '{"tokens": ["Café", "opens", "."]}\n{"tokens": ["It", "shuts", "."]}\n',
    "conllu": "\n".join(
        "".join(f"{n}\t{word}\t_\tX\t_\t_\t_\t_\t_\t_\n" for n, word in enumerate(words, 1))
        for words in WORDS
    ),
}
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le without a mark": lambda text: text.encode("utf-16-le"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "crcrlf": lambda text: text.replace("\n", "\r\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n\n" + text.replace("\n\n", "\n\n \n") + "\n\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.fixture
def file(tmp_path):
    def write(data):
        (tmp_path / "data").write_bytes(data)
        return tmp_path / "data"

    return write


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("format", SAMPLES)
def test_how_a_file_was_saved_changes_nothing(file, format, saved):
    def read(data):
        return [(s.words, s.tags) for s in read_sentences(file(data), tagged=False)]

    found = read(SAVED_AS[saved](SAMPLES[format]))
    assert found == read(SAMPLES[format].encode())
    assert [words for words, _ in found] == WORDS


@given(st.text("a\r\né𝄞", max_size=30), st.sampled_from(["utf-8-sig", "utf-16"]), st.integers(1, 7))
def test_where_blocks_are_cut_changes_nothing(text, encoding, size):
    data = text.encode(encoding)
    blocks = (data[start : start + size] for start in range(0, len(data), size))
    expected = re.sub("\r\r\n|\r\n|\r", "\n", text)
    assert "".join(decode(blocks, "data", None)) == expected


def test_a_code_page_is_refused_until_it_is_named(file):
    path = file(b"a/DT\n" * 20_000 + "café/NN\n".encode("cp1252"))
    with pytest.raises(HmmtagError, match=r"line 20001: byte 0xE9 .*--encoding cp1252"):
        list(read_corpus(path))
    assert list(read_corpus(path, encoding="cp1252"))[-1] == [("café", "NN")]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"a/DT\n" * 99)[:-9], "damaged or cut short"),
        (lzma.compress(b"a/DT\n")[:-3] + b"abc", "damaged or cut short"),
        (b"PK\x03\x04 and so on", "Unzip it"),
        (b"abc\0\0def", "not text"),
    ],
    ids=["gzip", "xz", "zip", "binary"],
)
def test_what_is_not_text_is_named(file, data, message):
    with pytest.raises(HmmtagError, match=message):
        list(read_corpus(file(data)))


@pytest.mark.parametrize(
    "options", [{"encoding": "klingon"}, {"encoding": "hex"}, {"format": "pdf"}, {"column": 0}]
)
def test_bad_options_are_refused_before_reading(file, options):
    with pytest.raises(HmmtagError):
        read_corpus(file(b"a/DT"), **options)


def test_bad_paths_are_refused_before_reading(tmp_path):
    for path, message in [("", "no such"), (tmp_path / "gone", "no such"), (tmp_path, "no files")]:
        with pytest.raises(HmmtagError, match=message):
            read_corpus(path)
    with pytest.raises(TypeError):
        read_corpus([3])


def test_a_folder_is_read_in_order_without_its_paperwork(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "loop").symlink_to(tmp_path)
    contents = {"c": "c/NN", "b/x": "b/NN", "a": "a/NN", ".hidden": "h/NN", "empty": ""}
    contents |= {"README.md": "r/NN", "notes": "Some notes for you.", "index.bin": "\0\0\0\0"}
    for name, text in contents.items():
        (tmp_path / name).write_text(text)
    with pytest.warns(HmmtagWarning) as notices:
        assert list(read_corpus(tmp_path)) == [[(word, "NN")] for word in "abc"]
    for name, notice in zip(["README.md", "index.bin", "notes"], notices, strict=True):
        assert name in str(notice.message)


def test_a_dictionary(file):
    path = file("back NN VB\r\n\r\nNew York\tNNP\r\nback\tRB\tJJ\r\n# SYM".encode("utf-16"))
    expected = {"back": {"NN", "VB", "RB", "JJ"}, "New York": {"NNP"}, "#": {"SYM"}}
    assert read_dictionary(path) == expected
    with pytest.raises(HmmtagError, match="line 2: 'dog' has no tags"):
        read_dictionary(file(b"a DT\ndog\n"))


FRAGMENTS = [*'\n\t /_()[]#",;|=1.{}:\\', "\n\n", "a", "NN", "word", "tag", "1-2", "\ufeff", "\r"]
NOISE = st.lists(st.sampled_from(FRAGMENTS), max_size=40).map("".join).map(str.encode)


@st.composite
def damaged_samples(draw):
    data = draw(st.sampled_from(list(SAMPLES.values()))).encode()
    start = draw(st.integers(0, len(data)))
    return data[:start] + draw(NOISE)[:6] + data[start + draw(st.integers(0, 6)) :]


@pytest.mark.parametrize("format", [None, *INPUT_FORMATS])
@given(
    data=st.binary(max_size=60) | NOISE | damaged_samples(),
    tagged=st.booleans(),
    skip_bad=st.booleans(),
    column=st.sampled_from([None, None, "morph", 3, "tag"]),
)
def test_any_bytes_give_sentences_or_one_clear_line(file, format, data, tagged, skip_bad, column):
    options = {"tagged": tagged, "format": format, "skip_bad": skip_bad, "column": column}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HmmtagWarning)
            sentences = list(read_sentences(file(data), **options))
    except HmmtagError as error:
        assert "\n" not in str(error)
        return
    for sentence in sentences:
        assert sentence.words and all(sentence.words)
        assert sentence.line_of(len(sentence.words) - 1) >= 1
        if tagged or sentence.tags:
            assert len(sentence.tags) == len(sentence.words) and all(sentence.tags)


@pytest.mark.filterwarnings("ignore::hmmtag.HmmtagWarning")
@pytest.mark.parametrize(
    ("archive", "folder", "tokens", "tags"),
    [
        ("brown", "brown", 1_161_192, 472),
        ("treebank", "treebank/combined", 94_084, 45),
        ("treebank", "treebank/tagged", 94_200, 45),
    ],
)
def test_unzipped_corpora_read_as_they_are(corpora, tmp_path, archive, folder, tokens, tags):
    zipfile.ZipFile(corpora / f"{archive}.zip").extractall(tmp_path)
    found = [tag for sentence in read_corpus(tmp_path / folder) for _, tag in sentence]
    assert (len(found), len(set(found))) == (tokens, tags)


@pytest.mark.parametrize("name", ["en_ewt", "fr_sequoia", "hu_szeged", "tr_imst", "vi_vtb"])
def test_treebanks_read_as_the_conllu_package_reads_them(corpora, name):
    path = corpora / f"{name}-ud-dev.conllu.gz"
    expected = [
        [(token["form"], token["upos"]) for token in sentence if isinstance(token["id"], int)]
        for sentence in conllu.parse(gzip.decompress(path.read_bytes()).decode())
    ]
    assert list(read_corpus(path)) == expected
