import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from toy_models import CORPUS, corpora, hand_written_tables, parse, sentences, step_of_tables

import hmmtag
from hmmtag.models.baum_welch import starts
from hmmtag.trellis.reference import all_paths

TEXT = [[word for word, _ in sentence] for sentence in CORPUS]


def never_falls(values):
    return all(math.isfinite(a) and b >= a - 1e-9 * (1 + abs(a)) for a, b in pairwise(values))


def test_ten_iterations_equal_hmmlearn():
    from hmmlearn.hmm import CategoricalHMM

    random, states, symbols = np.random.RandomState(0), "ABC", "uvwxy"
    theirs = CategoricalHMM(3, n_iter=10, tol=-1, init_params="")
    theirs.startprob_, theirs.transmat_ = random.dirichlet([1] * 3), random.dirichlet([1] * 3, 3)
    theirs.emissionprob_ = random.dirichlet([1] * 5, 3)

    def rows(table, names):
        return {s: dict(zip(names, row, strict=True)) for s, row in zip(states, table, strict=True)}

    start = hmmtag.HMM(
        start=dict(zip(states, theirs.startprob_, strict=True)),
        transitions=rows(theirs.transmat_, states),
        emissions=rows(theirs.emissionprob_, symbols),
    )
    data = [random.randint(0, 5, length) for length in (1, 7, 40, 900)]
    run = hmmtag.baum_welch([[symbols[i] for i in row] for row in data], init=start, iterations=10)
    theirs.fit(np.concatenate(data)[:, None], [len(row) for row in data])
    assert run.log_likelihoods[:10] == pytest.approx(list(theirs.monitor_.history), rel=1e-9)
    learned = run.tagger.tables()["transitions"]
    assert learned == {s: pytest.approx(row) for s, row in rows(theirs.transmat_, states).items()}


@given(hand_written_tables(), st.lists(st.sampled_from("ab"), min_size=1, max_size=4))
def test_one_update_is_the_expected_counts_of_brute_force(tables, words):
    start, order = hmmtag.HMM(**tables), 2 if "pair_transitions" in tables else 1
    joint = dict(all_paths([start.tags] * len(words), step_of_tables(tables, words), order))
    assume(sum(joint.values()))

    def events(tags):
        ended = (*tags, None) if tables["end"] else tags
        moves = [(("after", *tags[:i][-order:]), tag) for i, tag in enumerate(ended)]
        return moves + [(("emits", tag), word) for tag, word in zip(tags, words, strict=True)]

    counts, totals = Counter(), Counter()
    for tags, probability in joint.items():
        for context, outcome in events(tags):
            counts[context, outcome] += probability
            totals[context] += probability
    run = hmmtag.baum_welch([words], init=start, iterations=1)
    assert run.iterations == 1
    for tags in filter(joint.get, joint):
        expected = math.prod(counts[event] / totals[event[0]] for event in events(tags))
        assert math.exp(run.tagger.log_joint(words, tags)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("start", ["hmm", "tnt", "bigram", "dictionary", "states"])
@settings(max_examples=30)
@given(corpus=corpora, text=st.lists(sentences, min_size=1, max_size=6), data=st.data())
def test_the_objective_never_falls(start, corpus, text, data):
    options = {"order": data.draw(st.integers(1, 2)), "end_state": data.draw(st.booleans())}
    if start == "dictionary":
        options["dictionary"] = {
            "never": "UNUSED",
            "a": "XY"[:],
            **{w: {t, "Y"} for w, t in corpus[0]},
        }
    elif start == "states":
        options["states"] = 3
    else:
        options = {"init": hmmtag.train(corpus, start)}
    run = hmmtag.baum_welch(text, iterations=8, **options)
    assert never_falls(run.log_likelihoods)
    assert math.isfinite(run.tagger.log_likelihood(["new", "ab", "words", "a"]))
    if "init" not in options:
        total = sum(map(run.tagger.log_likelihood, text))
        assert run.log_likelihoods[-1] == pytest.approx(total, abs=1e-9)


def test_the_dictionary_is_obeyed_and_other_words_take_open_tags():
    dictionary = {"the": {"D"}, "man": {"N", "V"}, "dog": {"N"}, "walks": {"V"}, "absent": {"Z"}}
    tagger = hmmtag.baum_welch(
        [["the", "man", "walks"], ["the", "zorb"]], dictionary=dictionary
    ).tagger
    rows = tagger.posteriors(["zorb", "the", "absent", "dog"])
    allowed = [{tag for tag, share in row.items() if share} for row in rows]
    assert allowed == [{"N", "V"}, {"D"}, {"Z"}, {"N"}]


def test_a_trained_start_keeps_its_counts():
    init = hmmtag.train(parse("a/X b/Y") * 3, "bigram")
    emissions = hmmtag.baum_welch([["a", "c"]], init=init).tagger.tables()["emissions"]
    assert emissions["Y"] == pytest.approx({"b": 3 / 4, "c": 1 / 4}, abs=1e-3)


def test_convergence_and_the_limit_are_told_apart():
    limited, settled = (hmmtag.baum_welch(TEXT, states=2, iterations=n) for n in (2, 5000))
    assert (limited.converged, limited.iterations) == (False, 2)
    assert settled.converged
    assert settled.iterations < 5000


def test_random_starts_are_seeded_and_restarts_keep_the_best():
    def final(**options):
        return hmmtag.baum_welch(TEXT, states=4, **options).log_likelihoods[-1]

    assert final(seed=1) == final(seed=1) != final(seed=2)
    assert final(seed=1, restarts=8) > final(seed=1)


def test_dev_keeps_the_best_model_even_if_it_is_the_start():
    init = hmmtag.train(CORPUS)
    assert hmmtag.baum_welch(TEXT, init=init, dev=CORPUS).tagger is init
    run = hmmtag.baum_welch(TEXT, init=hmmtag.train(CORPUS[:2], "bigram"), dev=iter(CORPUS))
    assert len(run.dev_accuracies) == len(run.log_likelihoods)
    assert hmmtag.evaluate(run.tagger, CORPUS).accuracy == max(run.dev_accuracies)


def test_a_long_sequence_does_not_underflow():
    run = hmmtag.baum_welch([["a", "b"] * 50_000], states=2, end_state=False, iterations=40)
    assert never_falls(run.log_likelihoods)
    assert run.log_likelihoods[0] < -10_000 < -1 < run.log_likelihoods[-1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TEXT, {}, "exactly one start"),
        (TEXT, {"states": 2, "dictionary": {"a": "X"}}, "exactly one start"),
        (TEXT, {"states": 0}, "at least 1"),
        (TEXT, {"states": 2000, "order": 2}, "limit"),
        (TEXT, {"dictionary": {"a": []}}, "no tag"),
        (TEXT, {"init": hmmtag.train(CORPUS, "unigram")}, "needs a hidden Markov model"),
        ([[]], {"states": 2}, "no text"),
        ([["s", "z"]], {"init": hmmtag.HMM(start={"s": 1}, transitions={"s": {"s": 1}})}, "'z'"),
    ],
)
def test_bad_arguments(text, options, message):
    with pytest.raises(hmmtag.HmmtagError, match=message):
        hmmtag.baum_welch(text, **options)


@pytest.mark.parametrize("states", [1, 3, 17, 45])
@pytest.mark.parametrize("end_state", [True, False])
def test_the_dense_kernel_gives_what_the_trellis_gives(states, end_state):
    draw = np.random.RandomState(states)
    text = [[*map(str, draw.zipf(1.5, size) % 30)] for size in (1, 2, 9, 64, 65, 66, 300)]
    start = next(starts.at_random(text, states, 1, end_state, 0, 1))
    learner = start.learner
    wanted, log_likelihood = learner.expect(learner.scorer(start.tables))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(learner), "expect", None)  # so that there is no falling back
        dense, dense_likelihood = learner.expect_under(start.tables)
    assert dense_likelihood == pytest.approx(log_likelihood, rel=1e-12)
    assert dense.transitions == pytest.approx(wanted.transitions, rel=1e-9)
    assert dense.emissions == pytest.approx(wanted.emissions, rel=1e-9)
