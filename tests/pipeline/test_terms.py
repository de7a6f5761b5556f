"""Lexicons of terms."""

import json
import pickle
import re

import invented_treebank as invented
import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_models import CORPUS

import hmmtag
from hmmtag import HmmtagError, HmmtagWarning

TERMS = {
    **dict.fromkeys(["T-cell", "T-cells", "mRNAs", "St. John's wort", "café au lait"], "NOUN"),
    **{"in vitro": "ADV", "stat": "ADV", "in vitro assay": "NOUN", "C++": "PROPN", "no.": "X"},
}
FILE = "T-cell\tNOUN\nin vitro\tADV\nstat\tADV\nmRNAs\tNOUN\tlemma=mRNA\n"
TEXT = "In vitro, a T-cell makes mRNAs stat."
TAGGED = ["In_vitro/ADV/in_vitro", "T-cell/NOUN/T-cell", "mRNAs/NOUN/mRNA", "stat/ADV/stat"]


@pytest.fixture(scope="module")
def english():
    return hmmtag.load("en")


@pytest.fixture(scope="module")
def medical(english):
    return english.with_lexicon(TERMS, lemmas={"mRNAs": "mRNA", "data": "datum point"})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("We grew it [in vitro].", ("ADV", "in vitro")),
        ("We grew it [in \n vitro] again.", ("ADV", "in vitro")),
        ("We grew it [in\xa0vitro].", ("ADV", "in vitro")),
        ("[In vitro], it grew.", ("ADV", "in vitro")),
        ("It died. “[In vitro] it grew,” he said.", ("ADV", "in vitro")),
        ("An [in vitro assay] failed.", ("NOUN", "in vitro assay")),
        ("A [T-cell]-mediated cure.", ("NOUN", "T-cell")),
        ("The [T\u2011cell]’s job.", ("NOUN", "T-cell")),
        ("A [T-\ncell] died.", ("NOUN", "T-cell")),
        ("These [T-cells] are dead.", ("NOUN", "T-cell")),
        ("Take [St. John’s wort] daily.", ("NOUN", "St. John's wort")),
        ("A [cafe\u0301 au lait] spot.", ("NOUN", "café au lait")),
        ("We use [C++].", ("PROPN", "C++")),
        ("It makes [mRNAs].", ("NOUN", "mRNA")),
        ("The [data] is in.", ("NOUN", "datum point")),
        ("He said [no].", ("INTJ", "no")),
        ("We met [in] vitrolles.", ("ADP", "in")),
    ],
)
def test_a_term_is_one_word_with_its_tag_and_lemma(medical, text, expected):
    start, end, text = text.index("["), text.index("]") - 1, re.sub(r"[][]", "", text)
    [word] = [word for each in medical.annotate(text) for word in each if word.start == start]
    assert (word.text, word.end, word.upos, word.lemma) == (text[start:end], end, *expected)


def test_a_term_gets_an_xpos_that_suits_its_tag(english):
    tagger = english.with_lexicon({"Zorbex": "VERB", "this": "PRON"})
    words = tagger.annotate("We met Zorbex in this town.")[0]
    assert (words[2].xpos[:2], words[4].xpos) == ("VB", "DT")


PIECES = st.lists(st.sampled_from(["cat", "cats", "dog", "ox"]), min_size=1, max_size=3)
PHRASES = st.builds(str.join, st.sampled_from([" ", "-"]), PIECES)


@given(st.sets(PHRASES, max_size=5), st.lists(PHRASES, min_size=1, max_size=5))
def test_terms_match_leftmost_and_then_longest(terms, phrases):
    tagger, text = hmmtag.train(CORPUS, "unigram"), f"The {' '.join(phrases)}"
    longest_first = [rf"{term}\b" for term in sorted(terms, key=len, reverse=True)]
    expected = re.findall("|".join([*longest_first, r"\w+|-"]), text)
    tokens = tagger.with_lexicon(dict.fromkeys(terms, "P")).tag_text(text)[0]
    assert [token.text for token in tokens] == expected
    assert [token.tag == "P" for token in tokens] == [word in terms for word in expected]


@pytest.mark.parametrize("method", ["hmm", "tnt", "unigram", "ngram", "brill", "perceptron"])
def test_a_first_capital_is_no_obstacle_for_any_method(method):
    tagger = hmmtag.train(CORPUS, method).with_lexicon({"old": "P", "ırmak": "P", "élan": "P"})
    for first in ("Old", "Irmak", "Élan"):
        assert tagger.tag([first, "man"])[0] == tagger.tag(["(", first, "man"])[1] == (first, "P")
    assert tagger.tag(["The", "Old", "man"])[1][1] != "P"


@pytest.mark.parametrize(("model", "tag"), [("en-upos", "INTJ"), ("en-penn", "UH")])
def test_a_known_name_keeps_its_tag_unless_it_is_listed(model, tag):
    tagger = hmmtag.load(model).with_lexicon({"john": tag, "because": tag})
    assert tagger.tag(["John", "left"]) == hmmtag.load(model).tag(["John", "left"])
    assert tagger.tag(["Because", "left"])[0][1] == tag
    assert tagger.with_lexicon({"John": tag}).tag(["John", "left"])[0][1] == tag


def test_every_route_has_the_terms(medical, tmp_path):
    words = medical.annotate(TEXT)[0]
    medical.save(tmp_path / "medical.hmmtag")
    for tagger in (hmmtag.load(tmp_path / "medical.hmmtag"), pickle.loads(pickle.dumps(medical))):
        assert tagger.annotate(TEXT) == [words]
    assert medical.lemmas([TEXT] * 2000, threads=2) == [[word.lemma for word in words]] * 2000
    assert [match[2:4] for match in medical.find("NOUN", [TEXT])] == [
        ("T-cell", "T-cell"),
        ("mRNAs", "mRNA"),
    ]
    assert [word for word, _ in medical.tag(["in", "vitro"])] == ["in", "vitro"]
    adapted = medical.adapt([[("Zorbs", "NOUN")]])
    assert [word[:3] for word in adapted.annotate(TEXT)[0]] == [word[:3] for word in words]


def test_spacy_keeps_its_own_tokens(medical, tmp_path):
    spacy = pytest.importorskip("spacy")
    medical.save(path := tmp_path / "medical.hmmtag")
    (nlp := spacy.blank("en")).add_pipe("hmmtag", config={"model": str(path)})
    assert [token.lemma_ for token in nlp(TEXT)][-4:] == ["make", "mRNA", "stat", "."]


def test_terms_outlast_a_learned_tokeniser_and_its_multiword_tokens(tmp_path):
    (tmp_path / "train.conllu").write_text("".join(invented.sentences()), "utf-8")
    french = hmmtag.train_treebank(tmp_path / "train.conllu")
    text = "Le chien du berger parle du chat."

    def words(lexicon):
        return "|".join(word.text for word in french.with_lexicon(lexicon).annotate(text)[0])

    assert words({"chien du berger": "NOUN"}) == "Le|chien du berger|parle|de|le|chat|."
    assert words({"du chat": "NOUN", "le chien": "NOUN"}) == "Le chien|de|le|berger|parle|du chat|."
    assert words({"du": "DET"}) == "Le|chien|du|berger|parle|du|chat|."
    assert words({"parle de": "VERB"}) == words({})


def test_what_can_never_match_is_reported(english):
    with pytest.warns(HmmtagWarning) as notices:
        english.with_lexicon({**TERMS, "Stop! It works": "X", " ": "X"})
    assert [str(each.message) for each in notices] == [
        "'Stop! It works' can never match in raw text, as a sentence ends inside it",
        "' ' can never match in raw text, as it has no word",
    ]
    with pytest.warns(HmmtagWarning, match="'1 2' can never match.*every space"):
        hmmtag.load("ice-cream").with_lexicon({"1 2": "H"})
    with pytest.warns(HmmtagWarning, match="this model gives none"):
        hmmtag.train(CORPUS).with_lexicon({"men": "N"}, lemmas={"men": "man"})


def test_bad_lemmas_are_refused(english):
    for lemmas in (["a"], {"a": 1}, {1: "a"}):
        with pytest.raises(TypeError):
            english.with_lexicon({}, lemmas)
    with pytest.raises(HmmtagError, match="cannot be the lemma"):
        english.with_lexicon({}, {"a": "b\tc"})


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("terms.tsv", FILE),
        ("terms.txt", "T-cell NOUN\nin  vitro\tADV\t\t\nstat ADV\nmRNAs NOUN lemma=mRNA"),
        ("terms.tsv", re.sub(r"[^\t\n]+", r'"\g<0>"', FILE)),
        ("terms.csv", FILE.replace("\t", ",").replace("ADV\n", "ADV,\r\n") + ",,\n"),
        ("terms.csv", "Term;Tags;Lemma\n" + FILE.replace("\t", ";").replace("lemma=", "")),
    ],
)
def test_a_lexicon_file(written, tmp_path, name, content):
    (tmp_path / name).write_text(content, "utf-8")
    (tmp_path / "text.txt").write_text(TEXT, "utf-8")
    options = "-m", "en", "--lexicon", tmp_path / name, "--fields", "word,tag,lemma"
    tagged = written("tag", tmp_path / "text.txt", *options, "--output-format", "slash")
    assert {*TAGGED} < {*tagged.decode().split()}


def test_a_lemma_goes_with_the_tags_of_its_line(cli, tmp_path):
    (tmp_path / "terms.tsv").write_text("saw\tVERB\tlemma=behold\nsaw\tNOUN\nice cream\tNOUN\n")
    options = "-m", "en", "--lexicon", "terms.tsv", "--output-format", "jsonl"
    printed = cli("tag", *options, stdin="I saw ice cream on the saw.").stdout
    assert [token["lemma"] for token in json.loads(printed)["tokens"]][1:] == [
        *["behold", "ice cream", "on", "the", "saw", "."]
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in vitro ADV", "no tag 'vitro' .* put a tab"),
        ("men\tNOUN\tman", "no tag 'man' .* lemma="),
        ("men\tlemma=man", "'men' has no tags"),
        ("men\tNOUN\tlemma=", "nothing after lemma="),
        ("mRNAs\tNOUN\tlemma=RNA", "two lemmas, 'mRNA' and 'RNA'"),
    ],
)
def test_a_bad_line_is_named(written, tmp_path, line, message):
    (path := tmp_path / "terms.tsv").write_text(FILE + line, "utf-8")
    with pytest.raises(HmmtagError, match=f"terms.tsv, line 5: .*{message}"):
        written("tag", path, "-m", "en-upos", "--lexicon", path)
