"""Splitting a corpus, and ranking methods on it."""

from pathlib import Path

import pytest

import hmmtag
from hmmtag import compare
from hmmtag.errors import DataError, OptionError

EXAMPLES = Path(__file__).parents[2] / "examples"
TRAINING = list(hmmtag.read_corpus(EXAMPLES / "tiny.conllu"))
TEST = list(hmmtag.read_corpus(EXAMPLES / "tiny-test.conllu"))
# No word comes twice, and each has its own tag: only a leak could get one right.
UNIQUE = [[(f"w{number}", f"T{number}")] for number in range(64)]


def test_results_equal_training_and_evaluating_separately():
    options = {"bigram": {"unknown": "prior"}, "unigram": {}}
    comparison = compare(iter(TRAINING), ["unigram", "bigram"], test=iter(TEST), unknown="prior")
    for result in comparison.results:
        tagger = hmmtag.train(TRAINING, result.method, **options[result.method])
        alone = hmmtag.evaluate(tagger, TEST)
        for name in ("accuracy", "unknown_accuracy", "sentence_accuracy"):
            assert getattr(result, name) == pytest.approx(getattr(alone, name))
    best, other = comparison.results
    assert best.accuracy > other.accuracy
    assert best.p_value is None
    assert 0 < other.p_value <= 1


@pytest.mark.parametrize(("folds", "training", "test"), [(None, 58, 6), (4, 48, 64), (64, 63, 64)])
def test_no_test_sentence_is_trained_on(folds, training, test):
    comparison = compare(UNIQUE, ["unigram"], folds=folds)
    assert (comparison.training_tokens, comparison.test_tokens) == (training, test)
    assert comparison.results[0].fold_accuracies == [0] * (folds or 1)


def test_the_seed_alone_decides_the_split():
    def accuracies(seed):
        return compare(TRAINING, ["unigram"], folds=5, seed=seed).results[0].fold_accuracies

    assert accuracies(1) == accuracies(1) != accuracies(2)


def test_the_learning_curve_doubles_the_training_text():
    curve = compare(UNIQUE, ["unigram"], test=UNIQUE, learning_curve=True).learning_curve
    assert [point.training_tokens for point in curve] == [2, 4, 8, 16, 32, 64]
    assert [64 * point.results[0].accuracy for point in curve] == [2, 4, 8, 16, 32, 64]
    short = compare(UNIQUE[:3], ["unigram"], learning_curve=True).learning_curve
    assert [point.training_tokens for point in short] == [1, 2]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"methods": ["hmmm"]}, OptionError, "no method 'hmmm'"),
        ({"methods": []}, OptionError, "no methods"),
        ({"methods": "hmm"}, TypeError, "list of names"),
        ({"smoothing": "none"}, OptionError, "none of unigram has the option"),
        ({"folds": 1}, OptionError, "at least 2"),
        ({"folds": 65}, DataError, "needs 65 sentences, and the corpus has 64"),
        ({"folds": 2, "test": TEST}, OptionError, "not both"),
        ({"test": []}, DataError, "no tagged words to test on"),
        ({"test": TEST}, DataError, "barely overlap"),
    ],
)
def test_what_cannot_be_compared(arguments, error, message):
    with pytest.raises(error, match=message):
        compare(UNIQUE, **{"methods": ["unigram"], **arguments})


def test_impossible_sentences_get_one_warning_a_method():
    with pytest.warns(hmmtag.HmmtagWarning, match=r"bigram .* for \d+ of 60 sentences") as caught:
        compare(TRAINING, ["bigram", "unigram"], folds=3, learning_curve=True, smoothing="none")
    assert len(caught) == 1
