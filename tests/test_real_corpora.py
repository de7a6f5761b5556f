"""Accuracy floors on real test splits, with the default settings."""

from functools import lru_cache

import corpora as benchmark_corpora
import english
import pytest

import hmmtag

pytestmark = pytest.mark.usefixtures("corpora")
load = lru_cache(2)(benchmark_corpora.load)  # most tests want the two columns of EWT
words_of = benchmark_corpora.words_of
FLOORS = {
    **{"ewt-upos": 95.3, "ewt-xpos": 94.5, "french": 97.7, "hungarian": 93.4},
    **{"hungarian-morph": 86.5, "turkish": 92.0, "vietnamese": 88.5, "wsj": 96.0, "brown": 96.3},
}
SHIPPED = [("en-upos", "ewt-upos"), ("en-penn", "ewt-xpos")]


def percent(tagger, gold):
    return 100 * hmmtag.evaluate(tagger, gold).accuracy


def recased(gold, change):
    return [[(change(word), tag) for word, tag in sentence] for sentence in gold]


@pytest.mark.parametrize("name", FLOORS)
def test_the_default_model(name):
    train, _, test = load(name)
    assert percent(hmmtag.train(train), test) >= FLOORS[name]


@pytest.mark.parametrize("name", ["ewt-upos", "ewt-xpos"])
def test_tnt_is_level_with_nltk(name):
    from nltk.tag.tnt import TnT

    train, _, test = load(name)
    theirs = TnT(C=True)
    theirs.train(train)
    assert percent(hmmtag.train(train, "tnt"), test) >= 100 * theirs.accuracy(test) - 0.3


@pytest.mark.parametrize(
    ("model", "counts_only", "floors"),
    [  # EWT dev, EWT test, GUM dev, noun-verb dev
        ("en-penn", False, (96.35, 96.2, 96.65, 81)),
        ("en-upos", False, (96.7, 96.7, 97.3, 80)),
        ("en-penn", True, (95.54, 95.53, 96.11, 79)),
        ("en-upos", True, (96.1, 96.14, 96.79, 77)),
    ],
)
def test_the_shipped_models_in_and_out_of_domain(model, counts_only, floors):
    tagger = hmmtag.load(model, counts_only=counts_only)
    figures = english.accuracies(tagger.label_sents, tagger.column)
    assert all(figure >= floor for figure, floor in zip(figures.values(), floors, strict=True)), (
        figures
    )


def test_the_xpos_of_en_is_nearly_always_the_tag_of_en_penn():
    assert english.differing_sentences() <= 5


@pytest.mark.parametrize(("model", "name"), SHIPPED)
def test_confidence_is_calibrated_and_pruning_costs_little(model, name):
    test = load(name)[2]
    result = hmmtag.evaluate(hmmtag.load(model), test)
    assert result.calibration.expected_error <= {"en-upos": 0.0069, "en-penn": 0.0093}[model]
    assert 100 * result.accuracy >= percent(hmmtag.load(model, beam=12), test) - 0.1


@pytest.mark.parametrize("change", [str.lower, str.upper, str.title, str.capitalize])
@pytest.mark.parametrize(("model", "name"), SHIPPED)
@pytest.mark.parametrize("counts_only", [False, True])
def test_changed_case(model, name, change, counts_only, request):
    if not counts_only and change in (str.lower, str.upper):
        reason = "the network gains more from capitals, and so loses up to 0.85 without them"
        request.applymarker(pytest.mark.xfail(strict=True, reason=reason))
    tagger, test = hmmtag.load(model, counts_only=counts_only), load(name)[2]
    assert percent(tagger, recased(test, change)) >= percent(tagger, test) - 0.7


@pytest.mark.parametrize("change", [str.lower, str.upper])
@pytest.mark.parametrize(("model", "name"), SHIPPED)
def test_the_network_still_helps_where_case_says_nothing(model, name, change):
    changed = recased(load(name)[2], change)
    hybrid, counted = (hmmtag.load(model, counts_only=flag) for flag in (False, True))
    assert percent(hybrid, changed) >= percent(counted, changed) + 0.4


@pytest.mark.parametrize(("name", "floor"), [("ewt-upos", 88), ("ewt-xpos", 83)])
def test_learning_from_a_dictionary_that_covers_the_test_words(name, floor):
    train, dev, test = load(name)
    dictionary = {}
    for sentence in train + dev + test:
        for word, tag in sentence:
            dictionary.setdefault(word, set()).add(tag)
    run = hmmtag.baum_welch(words_of(train + dev + test), dictionary=dictionary)
    assert percent(run.tagger, test) >= floor
