"""What a student checks by hand: the cells of a trellis, the full grid, and add-k emissions."""

import math
import pickle
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_models import hand_written_tables, parse, step_of_tables

import hmmtag
from hmmtag.errors import OptionError

THREE = parse("silver/J wheels/N turn/V", "wheels/N turn/V right/R", "right/J wheels/N turn/V")


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def table_by_listing_paths(tables, words, algorithm):
    tags, order = sorted(tables["start"]), 1 + ("pair_transitions" in tables)
    step = step_of_tables(tables, words)

    def value(path, first, with_end):
        factors = [step(at, path[:at][-2:], path[at]) for at in range(first, len(path))]
        return math.prod(factors) * (step(len(path), path[-2:], None) if with_end else 1)

    table = []
    for length in range(1, len(words) + 1):
        values = {}
        for start in product(tags, repeat=length):
            state = ("<s>", *start)[-2:] if order == 2 else start[-1]
            if algorithm == "backward":
                rests = product(tags, repeat=len(words) - length)
                values[state] = [sum(value(start + rest, length, True) for rest in rests)]
            else:
                values.setdefault(state, []).append(value(start, 0, False))
        combine = max if algorithm == "viterbi" else sum
        table.append({state: combine(own) for state, own in values.items()})
    return table


@pytest.mark.parametrize("algorithm", ["viterbi", "forward", "backward"])
@given(tables=hand_written_tables(), words=st.lists(st.sampled_from("ab"), min_size=1, max_size=4))
def test_every_cell_equals_brute_force_with_its_zeros(algorithm, tables, words):
    model = hmmtag.HMM(**tables)
    explanation = model.explain(words, algorithm=algorithm, all_states=True)
    expected = table_by_listing_paths(tables, words, algorithm)
    assert explanation.cells == [close(column) for column in expected]
    assert "<svg" in explanation._repr_html_()
    if explanation.tags:
        assert explanation.tags == [tag for _, tag in model.tag(words)]
        assert model.explain(words, algorithm=algorithm, max_states=1).cells == explanation.cells


def test_cells_are_the_numbers_that_a_student_writes():
    cells = hmmtag.load("silver-wheels").explain(["silver", "wheels", "turn"]).cells
    assert cells[1] == {"JJ": 0.0096, "NN": 0.048, "VBP": 0.018}


def test_a_pruned_model_gives_the_states_that_it_kept():
    explanation = hmmtag.load().explain(["Time", "flies", "."])
    best = zip(["<s>", *explanation.tags], explanation.tags, strict=False)
    assert all(cells[state] > 0 for cells, state in zip(explanation.cells, best, strict=True))
    assert all(0 not in cells.values() for cells in explanation.cells)


@pytest.mark.parametrize("algorithm", ["viterbi", "forward", "backward"])
def test_the_command_draws_the_full_grid(algorithm, cli, tmp_path):
    arguments = "explain", "I want to race", "-m", "want-to-race", "--algorithm", algorithm
    full = cli(*arguments, "--all-states", "--steps", "--svg", "a.svg", "--html", "a.html")
    usual = cli(*arguments, "--steps")
    letter = {"viterbi": "v", "forward": "α", "backward": "β"}[algorithm]
    names = [
        f"{letter}{at}({tag}) =" for at in (1, 2, 3) for tag in hmmtag.load("want-to-race").tags
    ]
    assert [name for name in names if name not in full.stdout] == []
    assert [name for name in names if name not in usual.stdout] != []
    assert (tmp_path / "a.svg").read_text("utf-8").count("<svg") == 1


def test_a_grid_that_is_too_large_to_draw_is_refused(cli):
    done = cli("explain", "We will back the bill today", "--all-states")
    assert (done.returncode, "too many to draw" in done.stderr) == (2, True)


@pytest.mark.parametrize("method", ["bigram", "trigram"])
@pytest.mark.parametrize("k", [0.1, 1])
def test_add_k_emissions_follow_the_formula(method, k):
    pairs = [pair for sentence in THREE for pair in sentence]
    vocabulary, tags = {word for word, _ in pairs}, [tag for _, tag in pairs]
    trained = hmmtag.train(THREE, method, k=1, emission_k=k)

    def emission(word, tag):
        return (pairs.count((word, tag)) + k) / (tags.count(tag) + k * len(vocabulary))

    for model in (trained, pickle.loads(pickle.dumps(trained))):
        tables = model.tables()
        for tag in model.tags:
            assert tables["emissions"][tag] == close({w: emission(w, tag) for w in vocabulary})
        for word in (*vocabulary, "unseen"):
            (cells,) = model.explain([word]).cells
            expected = [tables["start"][tag] * emission(word, tag) for tag in model.tags]
            assert [*cells.values()] == close(expected)
        words = ["turn", "silver", "right"]
        assert model.log_likelihood(words) == close(hmmtag.HMM(**tables).log_likelihood(words))


def test_the_start_row_of_add_k_has_no_end_state():
    tables = hmmtag.train(THREE, "bigram", k=1).tables()
    assert tables["start"]["J"] == close((2 + 1) / (3 + 4))
    assert tables["transitions"]["J"]["N"] == close((2 + 1) / (2 + 5))


def test_adapting_and_sampling_keep_the_smoothing():
    model = hmmtag.train(THREE, "bigram", k=1, emission_k=1)
    assert ("silver", "V") in {pair for drawn in model.sample(200, seed=0) for pair in drawn}
    adapted = model.adapt(parse("turn/V"), weight=1)
    assert adapted.tables()["emissions"]["V"]["silver"] == close(1 / (4 + 4))


def test_the_command_shows_the_added_counts(cli, tmp_path):
    text = "".join(" ".join(map("/".join, sentence)) + "\n" for sentence in THREE)
    (tmp_path / "three.txt").write_text(text)
    cli("train", "three.txt", "--method", "bigram", "-k", 1, "--emission-k", 0.5, "-o", "m")
    assert "(3 + 0.5) / (3 + 0.5 × 4)" in cli("explain", "wheels turn", "-m", "m").stdout


@pytest.mark.parametrize(
    "options", [{"emission_k": -1}, {"emission_k": math.nan}, {"unknown": "add-k"}]
)
def test_a_senseless_emission_k_is_refused(options):
    with pytest.raises(OptionError, match="emission_k"):
        hmmtag.train(THREE, "bigram", **options)


def test_times_too_small_to_teach_are_left_out(cli):
    few = cli("explain", "3 1 3", "-m", "ice-cream", "--exhaustive").stdout
    many = cli("explain", "3 1 3 " * 4, "-m", "ice-cream", "--exhaustive").stdout
    assert "edges scored" in few
    assert ("milliseconds" in few, "milliseconds" in many) == (False, True)
