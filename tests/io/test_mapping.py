"""The tagsets, the built-in mappings and the user's mapping file."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag
from hmmtag.io.tagsets import describe, load_mapping, read_tagset


@pytest.fixture
def mapping_of(tmp_path):
    def load(content):
        path = tmp_path / "map.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_mapping(str(path))

    return load


@pytest.mark.parametrize(("name", "size"), [("penn", 45), ("brown", 87), ("universal", 17)])
def test_each_tagset_is_whole(name, size):
    entries = describe(name)
    assert sum(entry.core for entry in entries) == size
    assert {entry.upos for entry in entries} <= set(read_tagset("universal"))
    assert {entry.word_class for entry in entries} == {"open", "closed", "other"}


@pytest.mark.parametrize(("model", "name"), [("en-penn", "penn"), ("en-upos", "universal")])
def test_every_tag_of_the_shipped_models_is_described(model, name):
    assert set(hmmtag.load(model).tags) <= set(read_tagset(name))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("brown-base", "fw-in+at-tl NN$-TL-HL md* *-hl ---hl NN-X", "in NN$ md * -- NN-X"),
        ("brown-upos", "np$-tl BEZ* ppss+md cs", "PROPN AUX PRON SCONJ"),
        ("penn-upos", "NNS ( -RRB- PRP$ NOUN", "NOUN PUNCT PUNCT PRON NOUN"),
    ],
)
def test_built_in_mappings(name, old, new):
    assert load_mapping(name).rename(old.split()) == new.split()


@pytest.mark.parametrize(
    "content",
    [
        "NN N\n,\tP\n# symbols\n#\tSYM\nDT\tD\n",
        'sep=,\nMy tags,\n,\nNN,N\n",",P\n#,SYM\n',
        "# my tags, for the course\n# nouns\nNN   N\n\n# others\n, P\n# SYM\nNN N",
        'Penn tag,My tag\r\nNN,N,,\r\n",",P\r\n,,,\r\n#,SYM\r\n',
        "\ufeffTags for the course;\n;\nold;new\nNN;N\n,;P\n#;SYM\n",
        'NN, N\n",", P\n#, SYM\n',
        'NN\tN\n"\tQ\n,\tP\n#\tSYM\n'.encode("utf-16"),
    ],
)
def test_a_file_as_people_save_it(mapping_of, content):
    assert mapping_of(content).rename(["NN", ",", "#", "VB"]) == ["N", "P", "SYM", "VB"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("NN N\nVB\n", "line 2: expected two columns"),
        ("NN N noun\nVB V\n", "line 1: expected two columns"),
        ("NN,N\nVB,V\n,,P\n", "line 3: expected two columns"),
        ("NN N\nNN V\n", "line 2: 'NN' already becomes 'N', on line 1"),
        ("# nothing in here\n", "no entries"),
        (b"NN\tN\xc9\n", "line 1: .*--encoding"),
    ],
)
def test_a_bad_file_names_its_line(mapping_of, content, message):
    with pytest.raises(hmmtag.HmmtagError, match=message):
        mapping_of(content)


@given(st.binary() | st.text('ab#",;\t \r\n'))
def test_any_bytes_give_a_mapping_or_a_clear_error(mapping_of, content):
    try:
        assert all(mapping_of(content).rename("ab#"))
    except hmmtag.HmmtagError as error:
        assert "map.txt" in str(error)


def test_a_taggers_tags_are_mapped_once_at_most(mapping_of):
    chain = mapping_of("A B\nB C\n")
    assert chain.renaming(["A", "B", "Z"]) == {"A": "B", "B": "C", "Z": "Z"}
    assert chain.renaming(["B", "C", "Z"]) is None
    assert load_mapping("penn-upos").renaming(list(read_tagset("universal"))) is None


def test_unlisted_tags_are_kept_and_told_of(mapping_of):
    mapping = mapping_of("NNS NN\n")
    sentence = [("a", "NNS"), ("b", "NN"), ("c", "VB")]
    assert list(mapping.apply([sentence])) == [[("a", "NN"), ("b", "NN"), ("c", "VB")]]
    with pytest.warns(hmmtag.HmmtagWarning, match="does not list 'VB': left unchanged"):
        mapping.warn_of_losses()
