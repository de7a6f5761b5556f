"""One table of every path's probability checks Viterbi, forward, backward and n-best."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_models import (
    HMM_SETTINGS,
    corpora,
    hand_written_tables,
    name_of,
    sentences,
    step_of_tables,
)

import hmmtag
from hmmtag.errors import NoPathError
from hmmtag.trellis import reference

symbols = st.lists(st.sampled_from("ab"), min_size=1, max_size=5)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def check_everything(tagger, words, joint):
    for tags, probability in list(joint.items())[::7]:
        assert math.exp(tagger.log_joint(words, tags)) == close(probability)
    total = sum(joint.values())
    assert math.exp(tagger.log_likelihood(words)) == close(total)
    if not total:
        for question in (tagger.tag, tagger.posteriors, lambda words: tagger.nbest(words, 2)):
            with pytest.raises(NoPathError):
                question(words)
        return

    best = [tag for _, tag in tagger.tag(words)]
    assert joint[tuple(best)] == close(max(joint.values()))

    ranked = sorted(filter(None, joint.values()), reverse=True)
    for wanted in (3, len(joint) + 1):
        paths = tagger.nbest(words, wanted)
        assert paths[0].tags == best
        assert len({tuple(path.tags) for path in paths}) == len(paths)
        assert [math.exp(path.log_prob) for path in paths] == close(ranked[:wanted])
        assert [joint[tuple(path.tags)] for path in paths] == close(ranked[:wanted])
        assert [path.log_prob for path in paths] == sorted(
            (p.log_prob for p in paths), reverse=True
        )

    decoded = tagger.tag(words, decode="posterior")
    for index, row in enumerate(tagger.posteriors(words)):
        expected = {
            tag: sum(p for tags, p in joint.items() if tags[index] == tag) / total
            for tag in tagger.tags
        }
        assert row == close(expected)
        assert expected[decoded[index][1]] == close(max(expected.values()))


def step_of_scorer(tagger, words):
    """The model's own edges, read one at a time, without any of the algorithms."""
    ids = {tag: index for index, tag in enumerate(tagger.tags)} | {None: len(tagger.tags)}

    def step(i, history, tag):
        before, previous = (ids[name] for name in (None, None, *history)[-2:])
        return scorer.edge(i, before, previous, ids[tag])

    scorer = tagger._pipeline.decoder.scorer([words])
    return step


@given(hand_written_tables(), symbols)
def test_hand_written_models(tables, words):
    model = hmmtag.HMM(**tables)
    joint = dict(reference.all_paths([model.tags] * len(words), step_of_tables(tables, words), 2))
    check_everything(model, words, joint)


@pytest.mark.parametrize("options", HMM_SETTINGS, ids=name_of)
@settings(max_examples=40)
@given(corpus=corpora, words=sentences)
def test_trained_models_without_pruning(options, corpus, words):
    tagger = hmmtag.train(corpus, beam=0, **options)
    joint = dict(reference.all_paths([tagger.tags] * len(words), step_of_scorer(tagger, words), 2))
    check_everything(tagger, words, joint)


@given(hand_written_tables(), symbols)
def test_the_plain_python_references_agree(tables, words):
    order = 2 if "pair_transitions" in tables else 1
    sentence = [sorted(tables["emissions"])] * len(words), step_of_tables(tables, words), order
    joint = dict(reference.all_paths(*sentence))
    for search in (
        reference.exhaustive_search,
        reference.looped_viterbi,
        reference.recursive_viterbi,
    ):
        path, probability = search(*sentence)
        assert probability == close(max(joint.values()))
        assert joint[path] == close(probability)


@given(corpus=corpora, words=sentences, beam=st.sampled_from([0.1, 1, 5]))
def test_a_pruned_trellis_is_consistent_with_itself(corpus, words, beam):
    tagger = hmmtag.train(corpus, beam=beam)
    paths = tagger.nbest(words, 4)
    assert paths[0].tags == [tag for _, tag in tagger.tag(words)]
    for path in paths:
        assert path.log_prob == pytest.approx(tagger.log_joint(words, path.tags), abs=1e-9)
    assert tagger.log_likelihood(words) >= paths[0].log_prob - 1e-9
    assert [sum(row.values()) for row in tagger.posteriors(words)] == close([1] * len(words))


@pytest.mark.parametrize("order", [("A", "B"), ("B", "A")])
def test_ties_go_to_the_tag_that_sorts_first(order):
    even = dict.fromkeys(order, 0.5)
    model = hmmtag.HMM(
        start=even, transitions=dict.fromkeys(order, even), emissions={s: {"x": 1} for s in order}
    )
    assert model.tag(["x"] * 4) == [("x", "A")] * 4
    assert model.tag(["x"] * 4, decode="posterior") == [("x", "A")] * 4


def test_a_state_far_behind_is_not_lost():
    """The second state lags by a factor of 10^100,000, and then is the only one left."""
    model = hmmtag.HMM(
        start={"A": 0.5, "B": 0.5},
        transitions={"A": {"A": 1}, "B": {"B": 1}},
        emissions={"A": {"x": 1}, "B": {"x": 0.1, "y": 0.9}},
    )
    words = ["x"] * 100_000 + ["y"]
    expected = math.log(0.5) + 100_000 * math.log(0.1) + math.log(0.9)
    assert {tag for _, tag in model.tag(words)} == {"B"}
    assert model.log_likelihood(words) == close(expected)
    assert [path.log_prob for path in model.nbest(words, 2)] == close([expected])
    assert model.posteriors(words)[0] == close({"A": 0, "B": 1})


def test_edges_too_many_to_keep_are_scored_again():
    states = [f"s{index}" for index in range(40)]
    even = dict.fromkeys(states, 1 / 40)
    emissions = {s: {"x": (i + 1) / 50, "y": 1 - (i + 1) / 50} for i, s in enumerate(states)}
    model = hmmtag.HMM(start=even, transitions=dict.fromkeys(states, even), emissions=emissions)
    words = ["x"] * 6000  # 9.6 million edges
    assert model.log_likelihood(words) == close(6000 * math.log(0.41))
    assert model.posteriors(words)[-1]["s39"] == close(40 / 820)
    first, second = model.nbest(words, 2)
    assert first.log_prob - second.log_prob == pytest.approx(math.log(40 / 39))


def test_pruning_never_hides_the_only_path(tmp_path):
    hmmtag.HMM(
        start={"A": 0.999, "B": 0.001},
        transitions={"A": {"A": 1}, "B": {"B": 1}},
        emissions={"A": {"x": 1}, "B": {"x": 0.5, "y": 0.5}},
    ).save(tmp_path / "model")
    narrow = hmmtag.load(tmp_path / "model", beam=1)
    assert narrow.label_sents([["x", "y"], ["x"]]) == [["B", "B"], ["A"]]
    assert narrow.posteriors(["x", "y"]) == [{"B": 1}, {"B": 1}]
