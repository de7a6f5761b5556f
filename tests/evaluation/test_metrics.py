"""The metrics, against scikit-learn and against counting by hand."""

import json
import math
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics as reference

import hmmtag
from hmmtag.evaluation.metrics import Evaluation


def pairs(*lines):
    return [[tuple(token.split("/")) for token in line.split()] for line in lines]


TRAINING = pairs("the/D can/N rusts/V", "dogs/N can/V swim/V", "the/D can/N", "the/D dogs/N")
tag_pairs = st.tuples(st.sampled_from("ABCD"), st.sampled_from("BCDE"))


@given(st.lists(st.lists(tag_pairs, min_size=1, max_size=8), min_size=1, max_size=8))
def test_metrics_equal_scikit_learns(sentences):
    gold, predicted = ([[pair[side] for pair in each] for each in sentences] for side in (0, 1))
    result = Evaluation(gold, gold, predicted)
    truth, guess = ([tag for tags in side for tag in tags] for side in (gold, predicted))
    tags = sorted({*truth, *guess})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about corpora with a single tag
        kappa = reference.cohen_kappa_score(truth, guess)
        matrix = reference.confusion_matrix(truth, guess, labels=tags).tolist()
    by_tag = reference.precision_recall_fscore_support(truth, guess, zero_division=math.nan)

    def same(ours, theirs):
        return math.isnan(theirs) if ours is None else ours == pytest.approx(theirs)

    assert same(result.accuracy, reference.accuracy_score(truth, guess))
    assert same(result.kappa, kappa)
    assert same(result.macro_f1, reference.f1_score(truth, guess, average="macro"))
    assert same(result.sentence_accuracy, sum(map(list.__eq__, gold, predicted)) / len(gold))
    assert list(result.by_tag) == tags
    for scores, *expected in zip(result.by_tag.values(), *by_tag, strict=True):
        assert all(map(same, (scores.precision, scores.recall, scores.f1, scores.gold), expected))
    assert [[result.confusion_matrix.get(g, {}).get(p, 0) for p in tags] for g in tags] == matrix
    json.dumps(result.to_dict(), allow_nan=False)


def test_known_unknown_and_ambiguous_words():
    tagger = hmmtag.train(TRAINING, "bigram", unknown="prior")
    gold = pairs("dogs/N can/V swim/V", "the/D cats/N", "the/D Dogs/D")
    result = hmmtag.evaluate(tagger, iter(map(iter, gold)))
    assert (result.tokens, result.sentences) == (7, 3)
    assert (result.known_tokens, result.known_accuracy) == (5, 1)
    assert (result.unknown_tokens, result.unknown_accuracy) == (2, 1 / 2)
    assert (result.ambiguous_tokens, result.ambiguous_accuracy) == (1, 1)
    assert (result.baseline.accuracy, result.baseline.ambiguous_accuracy) == (5 / 7, 0)
    assert [(c.gold, c.predicted, c.share, c.words) for c in result.confusions] == [
        ("D", "N", 1, {"Dogs": 1})
    ]


def test_an_empty_class_is_none_and_empty_sentences_do_not_count():
    result = hmmtag.evaluate(hmmtag.train(TRAINING, "unigram"), [[], [("the", "D")]])
    assert (result.sentences, result.accuracy) == (1, 1)
    assert result.unknown_accuracy is result.ambiguous_accuracy is None
    assert result.kappa is result.accuracy_interval is result.calibration is result.spans is None


def test_an_impossible_sentence_is_wrong_and_stops_nothing():
    tagger = hmmtag.train(TRAINING, "bigram", smoothing="none")
    with pytest.warns(hmmtag.HmmtagWarning, match="no possible path for 1 of 2 sentences"):
        result = hmmtag.evaluate(tagger, pairs("the/D can/N", "rusts/V the/D the/D"))
    assert (result.accuracy, result.untagged_sentences) == (2 / 5, 1)
    assert list(result.by_tag) == ["D", "N", "V"]
    assert result.to_dict()["confusion_matrix"]["D"] == {"": 2, "D": 1}


def test_a_foreign_tagset_is_a_warning():
    with pytest.warns(hmmtag.HmmtagWarning, match="barely overlap.*'DET'.*'D'"):
        assert hmmtag.evaluate(hmmtag.train(TRAINING), pairs("the/DET can/NOUN")).accuracy == 0


def test_bad_arguments(tmp_path):
    tagger = hmmtag.train(TRAINING, "unigram")
    for arguments in [(tagger, "gold.txt"), (TRAINING, tagger), (tagger, TRAINING[0])]:
        with pytest.raises(TypeError):
            hmmtag.evaluate(*arguments)
    (tmp_path / "empty.txt").touch()
    with pytest.raises(hmmtag.HmmtagError, match=r"empty\.txt: no tagged words"):
        hmmtag.evaluate(tagger, hmmtag.read_corpus(tmp_path / "empty.txt"))


def test_thousands_of_tags_cost_no_square_table():
    tags = [[f"T{number}"] for number in range(20_000)]
    result = Evaluation(tags, tags, [*tags[1:], tags[0]]).to_dict()
    assert sum(map(len, result["confusion_matrix"].values())) == len(result["by_tag"]) == 20_000
