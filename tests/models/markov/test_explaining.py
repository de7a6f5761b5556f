"""An explanation's numbers, against brute force and against the calls that tag."""

import math
from itertools import product
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import hmmtag
from hmmtag.errors import DataError, NoPathError, OptionError
from hmmtag.models.markov.explaining import best_rival, enumerate_paths
from hmmtag.models.markov.trace import ALGORITHMS
from hmmtag.report.formatting import number
from hmmtag.report.trellis_text import factor_name, from_log

EXAMPLES = Path(__file__).parents[3] / "examples"
SENTENCES = [
    "The Blicks were glorping near a re-zorbed dog .",
    "she saw the old glorps",
    "Dogs",
]


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def trained(method, **options):
    return hmmtag.train(hmmtag.read_corpus(EXAMPLES / "tiny.conllu"), method, **options)


@pytest.fixture(scope="module", params=["hmm", "tnt", "bigram", "trigram", "en-penn"])
def tagger(request):
    # The usual beam leaves this hybrid too few states to cut down.
    return hmmtag.load(beam=12) if request.param == "en-penn" else trained(request.param)


@st.composite
def cases(draw):
    """Tables with zeros, of either order, with or without an end; and a sentence."""
    tags = "ABC"[: draw(st.integers(1, 3))]
    chance = st.sampled_from([0.11, 0.07, 0.2, 0.23, 0.25, 0])

    def row(keys=tags):
        return {key: draw(chance) for key in keys}

    tables = {"start": row(), "transitions": {tag: row() for tag in tags}}
    tables["emissions"] = {tag: {"x": 0.3, **row("yz")} for tag in tags}
    if draw(st.booleans()):
        tables["end"] = row()
    if draw(st.booleans()):
        tables["pair_transitions"] = {first: {tag: row() for tag in tags} for first in tags}
        if "end" in tables:
            tables["pair_end"] = {first: row() for first in tags}
    return tables, draw(st.lists(st.sampled_from("xyz"), min_size=1, max_size=4))


def brute(tables, words, path, ended=True):
    """The product along a path, straight from the tables."""
    pairs, value = "pair_transitions" in tables, 1.0
    for at, tag in enumerate(path):
        rows = (
            tables["pair_transitions"][path[at - 2]] if pairs and at > 1 else tables["transitions"]
        )
        value *= (rows[path[at - 1]] if at else tables["start"])[tag]
        value *= tables["emissions"][tag][words[at]]
    if ended and "end" in tables:
        ends = tables["pair_end"][path[-2]] if pairs and len(path) > 1 else tables["end"]
        value *= ends[path[-1]]
    return value


@given(cases())
def test_cells_equal_brute_force(case):
    tables, words = case
    model, tags = hmmtag.HMM(**tables, partial=True), sorted(tables["start"])
    order = 1 + ("pair_transitions" in tables)
    joint = {path: brute(tables, words, path) for path in product(tags, repeat=len(words))}
    for algorithm, combine in (("viterbi", max), ("forward", sum)):
        columns = model.explain(words, algorithm=algorithm)._trace.columns
        for length, column in enumerate(columns[1 : len(words) + 1], 1):
            reaching = {}
            for path in product(tags, repeat=length):
                if value := brute(tables, words, path, ended=False):
                    reaching.setdefault(("<s>", *path)[-order:], []).append(value)
            found = {cell.state: math.exp(cell.log_value) for cell in column.cells}
            assert found == close({state: combine(each) for state, each in reaching.items()})
    if not any(joint.values()):
        assert model.explain(words).tags == []
        with pytest.raises(NoPathError):
            model.explain(words, algorithm="backward")
        return
    backward = model.explain(words, algorithm="backward")._trace.columns
    for length in range(1, len(words) + 1):
        for alpha, beta in zip(columns[length].cells, backward[length].cells, strict=True):
            through = sum(
                value
                for path, value in joint.items()
                if ("<s>", *path[:length])[-order:] == beta.state
            )
            assert math.exp(alpha.log_value + beta.log_value) == close(through)
            assert beta.posterior == close(through / sum(joint.values()))


@given(cases(), st.data())
def test_other_paths_equal_brute_force(case, data):
    tables, words = case
    model, tags = hmmtag.HMM(**tables, partial=True), sorted(tables["start"])
    joint = {path: brute(tables, words, path) for path in product(tags, repeat=len(words))}
    assume(any(joint.values()))
    paths = enumerate_paths(model._pipeline.decoder, words)
    listed = {path: math.exp(log_prob) for path, log_prob in paths.paths}
    emitters = [[tag for tag in tags if tables["emissions"][tag][word]] for word in words]
    assert listed == close({path: joint[path] for path in product(*emitters)})
    for search in (paths.exhaustive, paths.viterbi):
        assert joint[search.tags] == close(max(joint.values()))

    at, tag = data.draw(st.integers(0, len(words) - 1)), data.draw(st.sampled_from(tags))
    rival = best_rival(model._pipeline.decoder, words, {at: tag})
    best = max(value for path, value in joint.items() if path[at] == tag)
    assert (rival.obstacle is None) == bool(best)
    if best:
        assert rival.tags[at] == tag
        assert joint[tuple(rival.tags)] == close(best)
        assert math.exp(rival.path[-1].log_so_far) == close(best)


@pytest.mark.parametrize("sentence", SENTENCES)
def test_numbers_are_those_of_tagging(tagger, sentence):
    words = sentence.split()
    explanation = tagger.explain(words, max_states=500)
    assert list(zip(words, explanation.tags, strict=True)) == tagger.tag(words)
    assert explanation.log_prob == close(tagger.log_joint(words, explanation.tags))
    assert explanation.log_likelihood == tagger.log_likelihood(words)
    factors = [factor for step in explanation._trace.path for factor in step.factors]
    assert sum(math.log(factor.value) for factor in factors) == close(explanation.log_prob)
    for column, row in zip(explanation._trace.columns[1:], tagger.posteriors(words), strict=False):
        for tag, posterior in row.items():
            shown = sum(cell.posterior for cell in column.cells if cell.state[-1] == tag)
            assert shown == close(posterior)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("max_states", [1, 2])
def test_a_cut_down_trellis_still_adds_up(tagger, algorithm, max_states):
    explanation = tagger.explain(SENTENCES[0].split(), algorithm=algorithm, max_states=max_states)
    columns = explanation._trace.columns
    assert any(column.other_cells for column in columns)
    marked = [cell.state[-1] for column in columns for cell in column.cells if cell.on_path]
    assert marked == ["<s>", *explanation.tags, "</s>"]
    for index, column in enumerate(columns):
        assert len(column.cells) <= max_states
        for cell in filter(lambda cell: cell.terms, column.cells):
            products = [
                math.exp(term.log_source) * math.prod(factor.value for factor in term.factors)
                for term in cell.terms
            ]
            if algorithm == "viterbi":
                (chosen,) = [term for term in cell.terms if term.chosen]
                assert columns[index - 1].cells[chosen.cell].state == chosen.state
                assert max(products) == close(math.exp(cell.log_value))
                assert cell.log_other_terms <= cell.log_value + 1e-9
            else:
                total = sum(products) + math.exp(cell.log_other_terms)
                assert total == close(math.exp(cell.log_value))


def test_factors_are_named_for_what_they_see():
    def names(tagger, words):
        return [factor_name(factor) for factor in tagger.explain(words)._trace.path[-2].factors]

    assert names(hmmtag.load(), ["She", "promised", "To", "go"]) == [
        'P(VB | VBD TO, "to")',
        'score("go" | TO VB, "to")',
        'network(VB for "go")',
    ]
    assert names(trained("trigram"), ["the", "dog"]) == ["P(NOUN | <s> DET)", 'P("dog" | NOUN)']
    listed = trained("bigram").with_lexicon({"dog": "VERB", "zzz": "NOUN"})
    assert names(listed, ["the", "dog"]) == ["P(VERB | DET)", 'score("dog" | VERB)']
    assert names(listed, ["the", "zzz"]) == ["P(NOUN | DET)", 'score("zzz" | NOUN)']


def test_pruning_is_reported_only_where_it_dropped_something():
    assert trained("bigram", beam=1).explain(["glorp", "blick"])._trace.pruned_at == 1
    assert trained("bigram", beam=150).explain(["glorp", "blick"])._trace.pruned_at is None
    silver = "silver-wheels"  # 0.03 is under 0.24 / e^2, but not under 0.24 / e^3
    assert hmmtag.load(silver, beam=2).explain(["silver"])._trace.pruned_at == 2
    assert hmmtag.load(silver, beam=3).explain(["silver"])._trace.pruned_at is None


@pytest.mark.parametrize("sentence", [*SENTENCES[:2], "We met tHe x-ray's 12-ish Senatorx ."])
def test_feature_weights_give_the_guess(sentence):
    guesses = hmmtag.load().explain(sentence.split())._trace.guesses
    assert guesses
    for guess in guesses:
        totals = [sum(each) for each in zip(*(clue.values for clue in guess.features), strict=True)]
        shares = list(guess.tags.values())
        odds = [math.exp(total - totals[0]) for total in totals]
        assert odds == pytest.approx([share / shares[0] for share in shares], rel=1e-3)
        assert all(clue.text.count("{}") == len(clue.parts) for clue in guess.features)


@pytest.mark.parametrize("unknown", ["suffix", "prior"])
def test_the_last_ending_gives_the_guess(unknown):
    guesses = trained("bigram", unknown=unknown).explain(SENTENCES[0].split())._trace.guesses
    for guess in guesses:
        assert guess.features[-1].values == tuple(guess.tags.values())
    (glorping,) = [guess for guess in guesses if guess.word == "glorping"]
    assert glorping.features[-1].parts == (("ing",) if unknown == "suffix" else ())


def test_values_far_below_a_float():
    model = hmmtag.HMM(
        start={"A": 1}, transitions={"A": {"A": 1}}, emissions={"A": {"x": 2e-100}}, partial=True
    )
    assert from_log(model.explain(["x"] * 10).log_prob) == "1.024e-997"
    assert (
        from_log(enumerate_paths(model._pipeline.decoder, ["x"] * 10).paths[0][1]) == "1.024e-997"
    )
    assert from_log(math.log(9.99999) - 400 * math.log(10)) == "1e-399"
    assert [number(0.0897264), number(1 / 3)] == ["0.0897264", "0.3333"]


def test_bad_arguments():
    model = hmmtag.load("dna")
    for words, options, error in [
        ("ACGT", {}, TypeError),
        ([], {}, DataError),
        (["A"] * 501, {}, DataError),
        (["A"], {"algorithm": "sideways"}, OptionError),
        (["A"], {"max_states": 0}, OptionError),
    ]:
        with pytest.raises(error):
            model.explain(words, **options)


@pytest.mark.parametrize("method", ["bigram", "trigram"])
@pytest.mark.parametrize("end_state", [True, False])
@pytest.mark.parametrize("k", [0, 0.5])
def test_the_counts_give_the_factors(method, end_state, k):
    options = {"k": k} if k else {"smoothing": "none"}
    trace = (
        trained(method, end_state=end_state, **options).explain(["The", "dog", "barks", "."])._trace
    )
    assert len(trace.tallies) == 8 + end_state
    for factor, together, total, added in trace.tallies:
        extra, outcomes = added or (0, 0)
        assert factor.value == close((together + extra) / (total + extra * outcomes))
