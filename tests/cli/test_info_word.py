"""`hmmtag info --word`, against counts made here."""

import json
from collections import Counter
from pathlib import Path

import pytest

import hmmtag

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY = EXAMPLES / "tiny.conllu"
GUESSERS = ["hmm", "tnt", "bigram", "trigram", "perceptron"]


def facts(cli, model, *words, more=()):
    done = cli("info", model, "--json", *(f"--word={word}" for word in words), *more)
    return json.loads(done.stdout)["words"].values()


def counted(word, column="upos"):
    pairs = Counter(pair for each in hmmtag.read_corpus(TINY, column=column) for pair in each)
    return {
        tag: pytest.approx(
            {
                "count": count,
                "probability": count / sum(pairs[pair] for pair in pairs if pair[0] == word),
                "emission": count / sum(pairs[pair] for pair in pairs if pair[1] == tag),
            }
        )
        for (form, tag), count in pairs.items()
        if form == word
    }


@pytest.mark.parametrize("method", [*GUESSERS, "unigram", "ngram", "rules", "brill"])
def test_every_trained_method_answers(cli, tmp_path, method):
    options = {"rules": EXAMPLES / "english.rules"} if method == "rules" else {}
    tagger = hmmtag.train(hmmtag.read_corpus(TINY), method, **options)
    tagger.save(tmp_path / "m")
    known, unknown, capital = facts(cli, "m", "back", "glorpily", "BACK")
    assert (known["tags"], known["guess"]) == (counted("back"), None)
    assert (unknown["tags"], capital["other_casings"]) == ({}, ["back"])
    if method in GUESSERS:
        shares = list(unknown["guess"].values())
        assert shares == sorted(shares, reverse=True)
        assert 0.5 < sum(shares) < 1 + 1e-6
    else:
        assert [("glorpily", unknown["fallback"])] == tagger.tag(["glorpily"])


def test_a_guess_by_the_corpus_alone_is_its_tag_distribution(cli):
    corpus = "a/D b/N c/N d/N\n"
    cli("train", "--method", "bigram", "--unknown", "prior", "-o", "m", stdin=corpus)
    (unknown,) = facts(cli, "m", "z")
    assert unknown["guess"] == pytest.approx({"N": 0.75, "D": 0.25})
    shown = " ".join(cli("info", "m", "--word", "b", "--word", "z").stdout.split())
    assert "N 1 1 0.3333" in shown
    assert "any word 0.750 0.250" in shown


def test_a_guess_reads_endings_and_capitals(cli):
    guesses = [next(iter(own["guess"])) for own in facts(cli, "en-upos", "glorpily", "Glorpton")]
    assert guesses == ["ADV", "PROPN"]


def test_tables_have_only_emissions(cli):
    turn, gold = facts(cli, "silver-wheels", "turn", "gold")
    assert turn["tags"] == {
        tag: {"count": None, "probability": None, "emission": value}
        for tag, value in {"VBP": 0.6, "NN": 0.3, "JJ": 0.1}.items()
    }
    assert (gold["tags"], gold["guess"], gold["fallback"]) == ({}, None, None)
    assert "no state emits it" in cli("info", "silver-wheels", "--word", "gold").stdout


def test_baum_welch_has_expected_counts(cli, tmp_path):
    start, days = hmmtag.load("ice-cream"), ["3", "1", "3"]
    learned = hmmtag.baum_welch([days], init=start, iterations=1).tagger
    learned.save(tmp_path / "m")
    (one,) = facts(cli, "m", "1")
    for tag, share in start.posteriors(days)[1].items():
        emission = learned.tables()["emissions"][tag]["1"]
        expected = {"count": share, "probability": share, "emission": emission}
        assert one["tags"][tag] == pytest.approx(expected)


def test_a_whole_text_model_has_its_other_columns(cli, tmp_path):
    hmmtag.train_treebank(TINY).save(tmp_path / "m")
    (back,) = facts(cli, "m", "back")
    assert (back["tags"], back["columns"]["xpos"]) == (counted("back"), counted("back", "xpos"))
    saw, clitic = facts(cli, "en", "saw", "don't")
    assert {"VERB": "see", "NOUN": "saw"}.items() <= saw["lemmas"].items()
    assert any("Tense=Past" in tag for tag in saw["columns"]["feats"])
    assert (saw["cut_into"], clitic["cut_into"]) == ([], ["do", "n't"])
    assert '"see" as VERB' in cli("info", "en", "--word", "saw").stdout


@pytest.mark.parametrize("method", ["hmm", "unigram"])
def test_a_lexicon_in_the_model_or_beside_it(cli, tmp_path, method):
    tagger = hmmtag.train(hmmtag.read_corpus(TINY), method)
    tagger.with_lexicon({"back": ["NOUN"]}).save(tmp_path / "m")
    (tmp_path / "words.txt").write_text("mRNAs NOUN PRON\n")
    found = facts(cli, "m", "back", "mRNAs", "the", more=["--lexicon", "words.txt"])
    assert [own["allowed"] for own in found] == [["NOUN"], ["NOUN", "PRON"], []]
    assert "allows it only NOUN." in cli("info", "m", "--word", "back").stdout


def test_a_word_is_respelled_and_stays_text(cli):
    straight, curly = facts(cli, "en-penn", "n't", "n’t")
    assert straight["tags"] == curly["tags"] != {}
    shown = cli("info", "en", "--word", "[bold]\x1b[2J{0}", "--word", "x" * 5000).stdout
    assert r'"[bold]\x1b[2J{0}" is unknown' in shown
    assert "\x1b" not in shown
    assert max(map(len, shown.splitlines())) <= 80
