"""The compiled tables against the formulas of docs/models.md, written out naively."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_models import CORPUS, corpora, parse, sentences, tagger_of

import hmmtag
from hmmtag.core.counts import count_corpus, merge_counts
from hmmtag.models.contextual.features import Place
from hmmtag.models.contextual.training import Examples, estimate_model, fit_guesser
from hmmtag.models.contextual.tuning import Tuning

EDGE = None


def events_of(sentence):
    """(w1, t2, t1, t, w) for each word and for the end, without case."""
    words = [EDGE, *(word.lower() for word, _ in sentence), EDGE]
    tags = [EDGE, EDGE, *(tag for _, tag in sentence), EDGE]
    return [(words[i], *tags[i : i + 3], words[i + 1]) for i in range(len(sentence) + 1)]


def smoothed(events, event, contexts, outcome, probability, min_count=0):
    for context in contexts:
        seen = Counter(e[outcome] for e in events if all(e[i] == event[i] for i in context))
        if seen:
            least = min_count if len(context) == 3 else 0
            kept = Counter({each: count for each, count in seen.items() if count >= least})
            weight = 6 * len(seen) + seen.total() - kept.total()
            probability = (kept[event[outcome]] + weight * probability) / (kept.total() + weight)
    return probability


def word_fits(corpus, form, place, guess, stressed):
    """P(tag | form)."""
    of_word = {Place.CASELESS: 1, Place.LOWER_CASE: 0.5}.get(place, 0)
    counts, word_counts = Counter(), Counter()
    for sentence in corpus:
        for at, (other, tag) in enumerate(sentence):
            if other.lower() == form.lower():
                doubted = place == Place.INSIDE and at == 0 and other[0].isupper()
                word_counts[tag] += 1
                counts[tag] += of_word + (1 - of_word) * (other == form) * (0.1 if doubted else 1)
    if not word_counts:
        return guess
    fits = {}
    for tag in guess:
        count = counts[tag] + guess[tag] / 2
        fits[tag] = count / (counts.total() + 0.5)
        if stressed and of_word < 1 and tag in word_counts:
            own, overall = (
                (count + 2) / (counts.total() + 2),
                (word_counts[tag] + 2) / (word_counts.total() + 2),
            )
            fits[tag] *= (own / overall) ** 0.25
    return fits


@pytest.mark.parametrize(
    ("min_count", "stressed", "more_tags"), [(0, False, 0), (2, True, 0), (0, False, 70)]
)
@given(corpus=corpora, words=sentences, data=st.data())
def test_the_default_model(min_count, stressed, more_tags, corpus, words, data):
    """With more than 63 tags, the tables list each row's tags, where they had a mask."""
    own_tags = sorted({tag for sentence in corpus for _, tag in sentence})
    corpus = [*corpus, *([*corpus[0][:1], ("z", f"{at}")] for at in range(more_tags))]
    tuning = Tuning(min_count=min_count, stress_casing=stressed)
    tagger = tagger_of(estimate_model(count_corpus(corpus), 5, tuning))
    tags = [data.draw(st.sampled_from(own_tags)) for _ in words]
    events = [event for sentence in corpus for event in events_of(sentence)]
    pairs = [pair for sentence in corpus for pair in sentence]
    scorer = tagger._pipeline.decoder.scorer([words])
    uniform, expected = 1 / (len(tagger.tags) + 1), 1.0

    for i, event in enumerate(events_of(list(zip(words, tags, strict=True)))):
        chain = [(), (2,), (1, 2)] + [(0, 2), (0, 1, 2)] * (i > 0)
        expected *= smoothed(events, event, chain, 3, uniform, min_count)
        if i == 0:
            expected /= 1 - smoothed(events, (EDGE,) * 5, chain, 3, uniform)
        if i == len(words):
            break
        form, tag, word = words[i], tags[i], words[i].lower()
        guess, place, _ = scorer.explain_guess(i)
        fits = word_fits(
            corpus, form, Place(place), dict(zip(tagger.tags, guess, strict=True)), stressed
        )
        word_tags = [t for f, t in pairs if f.lower() == word]
        tag_count = sum(t == tag for _, t in pairs)
        expected *= fits[tag] * max(len(word_tags), 1) / tag_count
        if len(words) == 1 and form.islower():
            expected *= (fits[tag] / sum(fits.values())) ** 2
        plain = word_tags.count(tag) / tag_count or 1  # never seen: only the back-off weights count
        expected *= (
            smoothed(events, event, [(2, 3)] + [(0, 2, 3)] * (i > 0), 4, plain, min_count) / plain
        )
    assert tagger.log_joint(words, tags) == pytest.approx(math.log(expected), abs=1e-5)


def test_the_guesser_reaches_the_optimum_of_logistic_regression(monkeypatch):
    from sklearn.linear_model import LogisticRegression

    monkeypatch.setattr("hmmtag.core.classifier._SMALLEST_ROW", 0)
    random = np.random.RandomState(0)
    features = random.randint(0, 4, (600, 3)) + np.array([0, 4, 8])
    truth = random.normal(size=(12, 3))
    labels = (truth[features].sum(axis=1) + random.gumbel(size=(600, 3))).argmax(axis=1)

    class FixedFeatures:
        def feature_table(self, known, items, places, tags):
            keys = features.ravel().astype(np.uint64)
            return np.arange(0, 1801, 3), keys, np.ones(1800, np.float32)

    ours = fit_guesser(
        FixedFeatures(),
        Examples(None, labels, labels, labels, np.ones(600, int)),
        {},
        (),
        Tuning(),
        lambda: None,
    )
    scores = np.exp((ours.weights.reshape(12, 3) / ours.steps)[features].sum(axis=1))
    rows = np.eye(12)[features].sum(axis=1)
    theirs = LogisticRegression(C=4, fit_intercept=False).fit(rows, labels).predict_proba(rows)
    assert np.abs(scores / scores.sum(axis=1, keepdims=True) - theirs).max() < 0.03


def test_guesses_are_distributions_that_follow_the_suffix():
    stems = ["walk", "jump", "kick", "lift", "pull", "push"]
    tagger = hmmtag.train([[(stem + "ing", "G"), (stem + "ed", "D")] for stem in stems])
    guess, *_ = tagger._pipeline.decoder.scorer([["zorping"]]).explain_guess(0)
    assert sum(guess) == pytest.approx(1, abs=1e-5)
    assert guess[tagger.tags.index("G")] > 0.8


@pytest.mark.parametrize("end_state", [True, False])
def test_the_worked_estimation_example(end_state):
    corpus = parse(
        "silver/JJ wheels/NN turn/VBP", "wheels/NN turn/VBP right/RB", "right/JJ wheels/NN turn/VBP"
    )
    tables = hmmtag.train(corpus, "bigram", smoothing="none", end_state=end_state).tables()
    assert tables["start"] == {"JJ": 2 / 3, "NN": 1 / 3}
    assert tables["emissions"] == {
        "JJ": {"right": 0.5, "silver": 0.5},
        "NN": {"wheels": 1},
        "RB": {"right": 1},
        "VBP": {"turn": 1},
    }
    last = {"RB": 1 / 3 if end_state else 1}
    assert tables["transitions"] == {"JJ": {"NN": 1}, "NN": {"VBP": 1}, "RB": {}, "VBP": last}
    assert tables.get("end") == ({"RB": 1, "VBP": 2 / 3} if end_state else None)


def test_add_k():
    tables = hmmtag.train(parse("a/X b/Y", "a/X a/X"), "bigram", k=0.5).tables()
    assert tables["start"] == pytest.approx({"X": 2.5 / 3, "Y": 0.5 / 3})
    assert tables["transitions"]["X"] == pytest.approx({"X": 1.5 / 4.5, "Y": 1.5 / 4.5})
    assert tables["end"] == pytest.approx({"X": 1.5 / 4.5, "Y": 1.5 / 2.5})


def test_deleted_interpolation():
    trigrams = Counter(event[1:4] for sentence in CORPUS for event in events_of(sentence))

    def frequency(trigram, order, left_out=0):
        context = {t: n for t, n in trigrams.items() if t[3 - order : 2] == trigram[3 - order : 2]}
        hits = sum(n for t, n in context.items() if t[2] == trigram[2])
        return (hits - left_out) / max(sum(context.values()) - left_out, 1)

    votes = Counter({1: 1, 2: 1, 3: 1})
    for trigram, count in trigrams.items():
        votes[max((1, 2, 3), key=lambda order: frequency(trigram, order, 1))] += count
    row = hmmtag.train(CORPUS, "tnt").tables()["pair_transitions"]["D"]["N"]
    for tag in "DJNPV":
        mixed = sum(votes[n] * frequency(("D", "N", tag), n) for n in votes) / votes.total()
        assert row[tag] == pytest.approx(mixed)


def test_unknown_words_by_suffix_and_by_prior():
    corpus = parse("xa/A", "ya/A", "za/B", "zb/B", "zc/B", "Ta/B")
    theta, guess = np.std([1 / 3, 2 / 3], ddof=1), 1 / 3
    for share in (2 / 5, 2 / 3):  # of A among lower-case words, then among those ending in a
        guess = (share + theta * guess) / (1 + theta)
    for unknown, expected in (("suffix", guess), ("prior", 1 / 3)):
        tagger = hmmtag.train(corpus, "bigram", smoothing="none", unknown=unknown)
        assert tagger.posteriors(["qa"])[0]["A"] == pytest.approx(expected)


@pytest.mark.parametrize("method", ["bigram", "trigram"])
@pytest.mark.parametrize("smoothing", ["add-k", "interpolated"])
@given(corpus=corpora)
def test_textbook_models_give_true_probabilities(method, smoothing, corpus):
    tagger = hmmtag.train(corpus, method, smoothing=smoothing, end_state=False)
    vocabulary = {word for sentence in corpus for word, _ in sentence}
    total = sum(math.exp(tagger.log_likelihood(words)) for words in product(vocabulary, repeat=3))
    assert total == pytest.approx(1)


@given(corpus=corpora, cut=st.integers(0, 8))
def test_counts_do_not_depend_on_how_the_corpus_was_split(corpus, cut):
    whole = count_corpus(corpus)
    merged = merge_counts([count_corpus(corpus[cut:]), count_corpus(corpus[:cut])])
    assert (merged.forms, merged.tags) == (whole.forms, whole.tags)
    assert np.array_equal([*merged.columns, merged.count], [*whole.columns, whole.count])


def test_counting_in_several_batches(monkeypatch):
    whole = count_corpus(CORPUS * 3)
    monkeypatch.setattr("hmmtag.core.counts._BATCH_TOKENS", 4)
    batched = count_corpus(CORPUS * 3)
    assert np.array_equal([*batched.columns, batched.count], [*whole.columns, whole.count])
    assert whole.count.sum() == 3 * sum(len(sentence) + 1 for sentence in CORPUS)
