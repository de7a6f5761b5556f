import json
import pickle
from pathlib import Path

import invented_treebank as invented
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from splitting import feed

import hmmtag
from hmmtag.api.tagger import pipeline_of

FROZEN = Path(__file__).parents[2] / "frozen" / "whole-text-v2.hmmtag"


@pytest.fixture(scope="module")
def treebank(tmp_path_factory):
    path = tmp_path_factory.mktemp("treebank") / "invented.conllu"
    path.write_text("".join(invented.sentences()), "utf-8")
    return path


@pytest.fixture(scope="module")
def tagger(treebank):
    return hmmtag.train_treebank(treebank)


def test_new_words_get_every_column(tagger):
    first, _ = tagger.annotate(invented.TEXT)
    assert [word.lemma for word in first] == invented.LEMMAS
    assert [word.upos for word in first] == invented.UPOS
    assert first[1] == hmmtag.Word("renards", "renard", "NOUN", "N", "Number=Plur", 4, 11)
    assert [invented.TEXT[word.start : word.end] for word in first[3:5]] == ["du", "du"]


def test_tag_text_keeps_a_multiword_token_whole(tagger):
    assert tagger.tag_text(invented.TEXT)[0][3] == hmmtag.Token("du", "ADP", 21, 23)


def test_saved_pickled_and_frozen_models_annotate_alike(tagger, tmp_path):
    tagger.save(tmp_path / "m")
    copies = hmmtag.load(tmp_path / "m"), pickle.loads(pickle.dumps(tagger)), hmmtag.load(FROZEN)
    for copy in copies:
        assert copy.annotate(invented.TEXT) == tagger.annotate(invented.TEXT)


PIECES = ["Le", "chat", "du", ".", " ", " ", "\n", "\n\n", "\r\n", "\t", "é", "e\u0301", "猫", "😀"]
texts = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)


@settings(max_examples=100)
@given(text=texts, size=st.integers(1, 9))
def test_cutting_loses_nothing_and_ignores_where_blocks_end(tagger, text, size):
    def cuts(sentences):
        return [(list(each.words), list(each.starts)) for each in sentences]

    whole = cuts(feed(pipeline_of(tagger).splitter(), text, True))
    splitter, streamed = pipeline_of(tagger).splitter(), []
    for at in range(0, len(text), size):
        streamed += cuts(feed(splitter, text[at : at + size], False))
    assert streamed + cuts(feed(splitter, "", True)) == whole
    assert "".join(word for words, _ in whole for word in words) == "".join(text.split())


def test_columns_that_the_treebank_lacks_are_left_out():
    tiny = hmmtag.train_treebank(Path(__file__).parents[3] / "examples" / "tiny.conllu")
    assert tiny.annotate("The dog barks.")[0][1][:5] == ("dog", None, "NOUN", "NN", None)


def lemmas_after_learning(folder, lemmas, text):
    """Of the text's words, by a model that has seen only these forms and their lemmas."""
    rows = [f"{at}\t{form}\t{lemmas[form]}\tX" + "\t_" * 6 for at, form in enumerate(lemmas, 1)]
    (folder / "t.conllu").write_text("\n".join(rows) + "\n\n", "utf-8")
    return [word.lemma for word in hmmtag.train_treebank(folder / "t.conllu").annotate(text)[0]]


def test_a_lemma_that_shares_nothing_with_its_form_teaches_no_edit(tmp_path):
    lemmas = {"elle": "lui", "et": "et"}
    assert lemmas_after_learning(tmp_path, lemmas, "elle telle") == ["lui", "telle"]


def test_no_word_takes_the_lemma_of_an_unrelated_one(tmp_path):
    """Hashed carelessly, one wide character is the same as two narrow ones: 歯 and ok."""
    lemmas = {form: form for form in map(chr, range(0x6B61, 0x6B7B))}
    words = [first + "k" for first in "abcdefghijklmnopqrstuvwxyz"]
    assert lemmas_after_learning(tmp_path, lemmas, " ".join(words)) == words


def test_the_frozen_model_annotates_as_its_release_did():
    tagger = hmmtag.load(FROZEN)
    # That release took marks that its treebank lacked for nouns, and kept … as a lemma of its own.
    corrected = {mark: [mark, "PUNCT", "F", "_"] for mark in "«»😀"}
    corrected["…"] = ["...", "PUNCT", "F", "_"]
    for text, expected in json.loads(FROZEN.with_suffix(".json").read_text("utf-8")).items():
        for word in (word for words in expected for word in words):
            word[1:5] = corrected.get(word[0], word[1:5])
        assert [[list(word) for word in words] for words in tagger.annotate(text)] == expected


@pytest.mark.parametrize("name", ["v3/whole-text", "v3/adapted", "v4/whole-text", "v4/hybrid"])
def test_frozen_models_of_later_formats_annotate_as_their_release_did(name):
    """The second has a new tag, pinned corrections and a lexicon of terms. The last has a network,
    which gives its features alone, as in `en`; it too was adapted."""
    tagger = hmmtag.load(path := FROZEN.parent / f"{name}.hmmtag")
    for text, expected in json.loads(path.with_suffix(".json").read_text("utf-8")).items():
        assert [[list(word) for word in words] for words in tagger.annotate(text)] == expected


def test_english_knows_irregular_forms():
    words = hmmtag.load("en").annotate("The geese flew over the wharves.")[0]
    assert [word.lemma for word in words] == ["the", "goose", "fly", "over", "the", "wharf", "."]
    assert (words[1].upos, words[1].xpos, words[1].feats) == ("NOUN", "NNS", "Number=Plur")


def test_the_program_fills_each_format(cli, treebank):
    assert cli("train", treebank, "--column", "all", "-o", "m").returncode == 0

    def tagged(output, *more, text=invented.TEXT):
        return cli("tag", "-m", "m", "--output-format", output, *more, stdin=text).stdout

    conllu = tagged("conllu")
    assert "2\trenards\trenard\tNOUN\tN\tNumber=Plur\t" in conllu
    assert "\n4-5\tdu\t" in conllu
    assert tagged("conllu", "--jobs", "2") == conllu
    assert tagged("conllu", text=conllu.replace("\trenard\t", "\t_\t")) == conllu
    assert tagged("columns").splitlines()[1] == "renards\tNOUN\trenard"
    tokens = json.loads(tagged("jsonl").splitlines()[0])["tokens"]
    assert [token["lemma"] for token in tokens] == invented.LEMMAS


@pytest.mark.parametrize("column", ["upos", "lemma"])
def test_training_on_one_column_mentions_them_all(cli, treebank, column):
    assert "--column all" in cli("train", treebank, "--column", column, "-o", "m").stderr


def test_spacy_gets_lemmas_and_features():
    nlp = pytest.importorskip("spacy").blank("en")
    nlp.add_pipe("hmmtag", config={"model": "en"})
    geese = nlp("The geese flew.")[1]
    assert (geese.lemma_, geese.pos_, geese.tag_) == ("goose", "NOUN", "NNS")
    assert str(geese.morph) == "Number=Plur"


def test_an_abbreviation_seen_once_ends_no_sentence(treebank, tmp_path):
    words = ["Sra.", "Chat", "dort", "EE. UU.", "dort", "."]
    rows = "".join(f"{n}\t{word}\t_\tX\t_\t_\t_\t_\t_\t_\n" for n, word in enumerate(words, 1))
    (tmp_path / "more.conllu").write_text(rows + "\n", "utf-8")
    tagger = hmmtag.train_treebank([treebank, tmp_path / "more.conllu"])
    first, _ = tagger.tag_text("Le chat Sra. Le chat EE. UU. Le chat dort. Le chat dort.")
    assert first[2].text == "Sra."
