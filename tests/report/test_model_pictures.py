"""The trellis and the automaton, as a browser and Graphviz see them."""

import json
import math
import random
import re
import shutil
import subprocess
from collections import Counter
from itertools import pairwise, product
from pathlib import Path
from xml.etree import ElementTree

import pytest
from browser import label_faults, open_page, scrolls_sideways  # noqa: F401

import hmmtag
from hmmtag.report.automaton import Automaton, automaton_dot, automaton_drawing
from hmmtag.report.evaluation import confusion_drawing
from hmmtag.report.training import learning_plot
from hmmtag.report.trellis_page import trellis_drawing, trellis_page

EXAMPLES = Path(__file__).parents[2] / "examples"
HOSTILE = ["<script>alert(1)</script>", '"', "&amp;", "[bold]", "\\N", "]]>", "{{7*7}}"]
SILVER = ["silver", "wheels", "turn"]
# Labels that leave the box that they belong to.
SPILLS = """() => [...document.querySelectorAll(".cell text, .state text")].filter(label => {
  const a = label.getBoundingClientRect();
  const b = label.parentNode.querySelector("rect").getBoundingClientRect();
  return a.left < b.left || a.right > b.right || a.top < b.top || a.bottom > b.bottom;
}).map(label => label.textContent)"""


def model_of(tags, words):
    chance = random.Random(0)

    def row(keys):
        return {key: chance.random() ** 3 / len(keys) for key in keys}

    transitions, emissions = ({tag: row(keys) for tag in tags} for keys in (tags, words))
    return hmmtag.HMM(start=row(tags), transitions=transitions, emissions=emissions, partial=True)


def case(name):
    forty = [f"word{number}" for number in range(40)]
    tags, words = {
        "fifty tags": ([f"T{number}" for number in range(50)], forty),
        "right to left": (["שם", "فعل", "X"], ["שלום", "עולם!", "مرحبا", "12"]),
        "hostile": (HOSTILE, [*HOSTILE, "\x00\u202e"]),
        "wide": (["Case=Nom|Gender=Masc|Number=Sing", "WWWWWWWW"], ["W" * 200, "日本語", "i"]),
        "one state": (["A"], ["a"]),
        "default": (None, ["She", "promised", "to", "back", "the", "glorping", "bill"]),
    }[name]
    return (model_of(tags, words) if tags else hmmtag.load()), words


CASES = ["fifty tags", "right to left", "hostile", "wide", "one state", "default"]


def svg_texts(svg):
    return [each.text or "" for each in ElementTree.fromstring(svg).findall(".//{*}text")]


@pytest.fixture
def show(open_page, tmp_path):  # noqa: F811
    def write_and_open(content, name, **size):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return open_page(tmp_path / name, **size)

    return write_and_open


@pytest.fixture
def silver():
    return hmmtag.load("silver-wheels")


@pytest.mark.parametrize("name", CASES)
def test_nothing_overlaps_or_is_cut_off(show, name):
    tagger, words = case(name)
    explanation = tagger.explain(words)._trace
    errors = hmmtag.evaluate(tagger, [[(word, tag) for word in words] for tag in tagger.tags[:12]])
    pages = [
        show(automaton_drawing(Automaton(tagger._pipeline.model)), "model.svg"),
        show(trellis_drawing(explanation), "trellis.svg"),
        show(confusion_drawing(errors, words[0], words[-1]), "confusions.svg"),
        show(trellis_page(explanation), "t.html", width=360),
    ]
    for page in pages:
        assert (label_faults(page), page.evaluate(SPILLS), page.problems) == ([], [], [])
    assert not scrolls_sideways(pages[-1])
    assert pages[-1].locator("script").count() == 1
    for page in pages:
        page.close()


def test_stepping_by_button_and_keyboard(show, silver):
    page = show(trellis_page(silver.explain(SILVER)._trace), "t.html")

    def state():
        return page.locator(".cell:visible").count(), page.inner_text("#arithmetic h2")

    assert state() == (10, "v3(VBP) = 0.0144, the largest of")  # the closest decision
    assert "= 0.048 × 0.5 × 0.6 = 0.0144" in page.inner_text("#arithmetic .chosen")
    page.click("#first")
    page.click("#next")
    assert state() == (4, "v1(JJ) = 0.24")
    page.keyboard.press("ArrowRight")
    assert state() == (7, "v2(NN) = 0.048, the largest of")
    page.locator(".cell").nth(3).hover()
    assert state() == (7, "v1(VBP) = 0.03")
    page.locator(".cell").nth(5).focus()
    page.keyboard.press("ArrowDown")
    assert state() == (7, "v2(VBP) = 0.018, the largest of")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowDown")  # so the focus came along
    assert state() == (4, "v1(NN) = 0.12")
    page.keyboard.press("End")
    assert (state()[0], page.problems) == (10, [])


FIFTEEN = "The old man said that he will back the new bill before the break ."


@pytest.mark.parametrize("width", [1280, 390])
def test_a_real_sentence_fits_and_opens_on_its_closest_decision(show, width):
    tagger, words = hmmtag.load(counts_only=True), FIFTEEN.split()  # a hybrid has no doubt here
    trace, rows = tagger.explain(words)._trace, tagger.posteriors(words)
    doubtful = [w for w, row, tag in zip(words, rows, trace.tags, strict=True) if row[tag] < 0.9]
    page = show(trellis_page(trace), "t.html", width=width)
    assert page.locator("h1 .doubtful bdi").all_text_contents() == doubtful
    leads = [
        row.pop(tag) - max(row.values(), default=-1)
        for row, tag in zip(rows, trace.tags, strict=True)
    ]
    assert page.inner_text("#arithmetic .word-name") == words[leads.index(min(leads))]
    assert not scrolls_sideways(page)
    values = page.locator(".value").all_text_contents()
    assert values[0] == "1"
    assert all(("e" in value) == (float(value) < 1e-5) for value in values)
    page.locator("h1 button").nth(2).click()
    assert page.inner_text("#arithmetic .word-name") == "man"

    assert int(ElementTree.fromstring(trellis_drawing(trace)).get("width")) <= 1400
    curves = learning_plot([-9, -5, -4], [0.5, 0.7, 0.6], 1)
    assert {"Log-likelihood", "Dev accuracy (%)", "kept: iteration 1"} <= set(svg_texts(curves))
    for svg in (
        trellis_drawing(trace),
        automaton_drawing(Automaton(tagger._pipeline.model)),
        curves,
    ):
        page = show(svg, "alone.svg", width=width)
        assert page.evaluate("document.documentElement.getBoundingClientRect().width") <= width
        assert label_faults(page) == []


@pytest.mark.parametrize("algorithm", ["viterbi", "backward"])
def test_a_small_trellis_has_its_probabilities_on_its_edges(show, silver, algorithm):
    page = show(trellis_drawing(silver.explain(SILVER, algorithm=algorithm)._trace), "t.svg")
    tables = silver.tables()
    steps = [value for row in tables["transitions"].values() for value in row.values()]
    expected = sorted([*tables["start"].values(), *steps, *steps])
    assert sorted(map(float, page.locator(".weight text").all_text_contents())) == expected
    assert (label_faults(page), page.evaluate(SPILLS)) == ([], [])


def test_backward_steps_from_the_right(show, silver):
    page = show(trellis_page(silver.explain(SILVER, algorithm="backward")._trace), "t.html")
    page.keyboard.press("Home")
    assert page.inner_text("#arithmetic h2").startswith("β3(VBP) = 1")
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#arithmetic h2").startswith("β2(NN)")


def test_a_page_with_a_dead_end(show, silver):
    page = show(trellis_page(silver.explain(["gold"])._trace), "t.html")
    for key in ("Home", "End"):
        page.keyboard.press(key)
    assert (label_faults(page), page.problems) == ([], [])
    assert "no possible path" in page.inner_text("main")


def test_a_notebook_shades_cells_by_posterior(silver):
    figure = ElementTree.fromstring(silver.explain(SILVER)._repr_html_())
    cells = [each for each in figure.findall(".//{*}g") if each.get("class", "").startswith("cell")]
    reds = [int(cell.find("{*}rect").get("fill")[1:3], 16) for cell in cells[1:]]
    posteriors = [row[tag] for row in silver.posteriors(SILVER) for tag in silver.tags]
    by_posterior = [red for _, red in sorted(zip(posteriors, reds, strict=True))]
    assert by_posterior == sorted(reds, reverse=True)
    assert by_posterior[0] > by_posterior[-1] + 50
    assert "0.048 × 0.5 × 0.6 = 0.0144" in cells[-1].find("{*}title").text


def test_words_and_tags_stay_text_in_svg():
    tagger, words = case("hostile")
    for svg in (
        trellis_drawing(tagger.explain(words)._trace),
        automaton_drawing(Automaton(tagger._pipeline.model)),
        confusion_drawing(hmmtag.evaluate(tagger, [[(tag, tag) for tag in HOSTILE]]), "m", "g"),
    ):
        assert "<script" not in svg
        assert set(HOSTILE) <= {re.sub(r"  \d$", "", text) for text in svg_texts(svg)}


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz to read the DOT")
def test_words_and_tags_stay_text_in_dot():
    source = automaton_dot(Automaton(case("hostile")[0]._pipeline.model)).encode()
    drawn = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True)
    assert set(HOSTILE) <= set(svg_texts(drawn.stdout))


def named_arcs(automaton):
    names = [node.name for node in automaton.nodes]
    return {(names[arc.source], names[arc.target]): arc.probability for arc in automaton.arcs}


def test_a_small_automaton_is_whole():
    automaton = Automaton(hmmtag.load("ice-cream")._pipeline.model)
    assert named_arcs(automaton) == {
        **{("start", "H"): 0.8, ("start", "C"): 0.2, ("H", "end"): 0.1, ("C", "end"): 0.1},
        **{("H", "H"): 0.6, ("H", "C"): 0.3, ("C", "H"): 0.4, ("C", "C"): 0.5},
    }
    assert automaton.nodes[1].emissions == [("1", 0.5), ("2", 0.4), ("3", 0.1)]
    assert automaton.notes == []


@pytest.mark.parametrize("method", ["hmm", "trigram"])
def test_a_large_automaton_has_tag_bigrams_and_says_so(method):
    corpus = list(hmmtag.read_corpus(EXAMPLES / "tiny.conllu", column="xpos"))
    paths = [["start", *(tag for _, tag in sentence), "end"] for sentence in corpus]
    bigrams = Counter(pair for path in paths for pair in pairwise(path))
    totals = Counter(tag for path in paths for tag in path)
    automaton = Automaton(hmmtag.train(corpus, method)._pipeline.model)
    arcs = named_arcs(automaton)
    assert arcs == pytest.approx({pair: bigrams[pair] / totals[pair[0]] for pair in arcs})
    assert {"DT", "NN", "."} <= {source for source, _ in arcs}
    caption = " ".join(svg_texts(automaton_drawing(automaton)))
    assert all(text in caption for text in ("tag-bigram", "12 most visited", "strongest 36"))


def drawn_arcs(cli, tmp_path, model):
    """{(source, target): probability}, as `info --graph` labels them, and the drawing."""
    assert cli("info", model, "--graph", "g.svg").returncode == 0
    svg = (tmp_path / "g.svg").read_text(encoding="utf-8")
    titles = [each.text for each in ElementTree.fromstring(svg).findall(".//{*}title")]
    parts = [re.fullmatch(r"P\((.*) \| (.*)\) = (.*)", title).groups() for title in titles]
    return {(source, target): float(value) for target, source, value in parts}, svg


@pytest.mark.parametrize(("tags", "end_state"), [("AB", True), ("AB", False), ("ABC", True)])
def test_a_walk_over_pairs_has_the_trigram_models_probability(cli, tmp_path, show, tags, end_state):
    chance = random.Random(1)
    corpus = [[(tag, tag) for tag in chance.choices(tags, k=5)] for _ in range(9)]
    tagger = hmmtag.train(corpus, "trigram", k=0.5, end_state=end_state)
    tagger.save(tmp_path / "m")
    arcs, svg = drawn_arcs(cli, tmp_path, "m")
    for path in product(tags, repeat=4):  # each tag emits only its own name
        states = ["start", *map(" ".join, pairwise(["<s>", *path])), *["end"] * end_state]
        walked = math.prod(arcs[arc] for arc in pairwise(states))
        assert walked == pytest.approx(math.exp(tagger.log_joint(path, path)), rel=0.02)
    page = show(svg, "pairs.svg")
    assert (label_faults(page), page.evaluate(SPILLS)) == ([], [])


def test_only_pairs_that_a_path_reaches_are_states(cli, tmp_path):
    tables = {
        "start": {"A": 1},
        "transitions": {"A": {"B": 1}, "B": {"A": 1}},
        "pair_transitions": {"B": {"A": {"A": 0.25, "B": 0.75}}},
    }
    (tmp_path / "m.json").write_text(json.dumps(tables))
    assert drawn_arcs(cli, tmp_path, "m.json")[0] == {
        **{("start", "<s> A"): 1, ("<s> A", "A B"): 1, ("A B", "B A"): 1, ("A A", "A B"): 1},
        **{("B A", "A A"): 0.25, ("B A", "A B"): 0.75},
    }


def test_smoothing_leaves_the_pairs_that_training_saw(cli, tmp_path):
    corpus = "silver/JJ wheels/NN turn/VBP\nwheels/NN turn/VBP right/RB\n"
    cli("train", "--method", "trigram", "-k", 1, "-o", "m", stdin=corpus)
    arcs, svg = drawn_arcs(cli, tmp_path, "m")
    states = {"start", "<s> JJ", "<s> NN", "JJ NN", "NN VBP", "VBP RB"}
    assert {source for source, _ in arcs} == states
    assert arcs["NN VBP", "VBP RB"] == round((1 + 1) / (2 + 5), 3)
    assert "Only the pairs seen in training" in " ".join(svg_texts(svg))


def test_a_drawing_writes_numbers_as_a_textbook_does():
    explanation = hmmtag.load("want-to-race").explain(["I", "want", "to", "race"])
    shown = svg_texts(explanation._repr_html_())
    assert {"1", "0.83", "0.00047", "emits 0.000054", "0.02479", "1.83e-10"} <= set(shown)


@pytest.mark.skipif(not shutil.which("rsvg-convert"), reason="needs librsvg to draw the SVG")
def test_spaces_survive_outside_a_browser():
    def picture(svg):
        done = subprocess.run(["rsvg-convert"], input=svg.encode(), capture_output=True, check=True)
        return done.stdout

    tagger = hmmtag.train([[("a", "A"), ("a", "B")], [("a", "B"), ("a", "A")]], "trigram")
    svg = tagger.explain(["a", "a"])._repr_html_().removeprefix("<div>").removesuffix("</div>")
    for spaced, joined in ((" </tspan>", "</tspan>"), ("> or ", ">or ")):
        assert picture(svg) != picture(svg.replace(spaced, joined))
