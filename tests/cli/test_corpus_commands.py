"""`hmmtag compare`, `stats` and `tags`, as a user runs them."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from hmmtag.models.registry import TRAINABLE

CORPUS = Path(__file__).parents[2] / "examples" / "tiny.conllu"


@pytest.mark.parametrize("command", ["eval", "compare", "stats"])
def test_an_empty_corpus_is_one_line_that_names_the_files(cli, tmp_path, command):
    for name in ("a.txt", "b.txt"):
        (tmp_path / name).write_text("\n")
    done = cli(command, "a.txt", "b.txt")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "a.txt, b.txt: found no tagged words" in done.stderr


def test_compare_tries_every_method_that_needs_no_rules(cli):
    results = json.loads(cli("compare", CORPUS, "--json").stdout)["results"]
    assert {result["method"] for result in results} == set(TRAINABLE) - {"rules"}


def test_compare_prints_and_draws_the_chosen_methods(cli, tmp_path):
    methods = ["--methods", "unigram, bigram", "--method", "tnt"]
    output = cli("compare", CORPUS, *methods, "--folds", 3, "--plot", "curve.svg").stdout
    assert max(map(len, output.splitlines())) <= 80
    assert [output.count(f"\n{name} ") for name in ("unigram", "bigram", "tnt")] == [2, 2, 2]
    assert len(ElementTree.parse(tmp_path / "curve.svg").findall(".//{*}polyline")) == 3


def test_stats_of_one_word_and_against_a_second_corpus(cli, tmp_path):
    (tmp_path / "a.txt").write_text("Back/vb the/at back/nn-hl back/nn\n")
    (tmp_path / "b.txt").write_text("the/at end/nn\n")
    options = ["--lowercase", "--map-tags", "brown-base", "--word", "back", "--word", "x"]
    words = json.loads(cli("stats", "a.txt", *options, "--json").stdout)["words"]
    assert words == {"back": {"nn": 2, "vb": 1}, "x": {}}
    assert "x: not in the corpus" in cli("stats", "a.txt", *options).stdout
    unknown = json.loads(cli("stats", "a.txt", "--against", "b.txt", "--json").stdout)["unknown"]
    assert (unknown["in_corpus"]["token_rate"], unknown["in_other"]["token_rate"]) == (0.75, 0.5)


@pytest.mark.parametrize(
    ("mapping", "status", "message"),
    [
        ("pen-upos", 1, "pen-upos: no such file. The built-in mappings are penn-upos"),
        ("penn-upos", 0, "penn-upos changed no tag"),
    ],
)
def test_a_mapping_that_cannot_be_meant(cli, mapping, status, message):
    done = cli("stats", CORPUS, "--map-tags", mapping)
    assert done.returncode == status
    assert message in done.stderr


def test_tags_are_looked_up_in_every_tagset(cli):
    found = json.loads(cli("tags", "vbz", "-LRB-", "md*-hl", "--json").stdout)
    assert [(entry["tagset"], entry["tag"]) for entry in found] == [
        *[("penn", "VBZ"), ("brown", "VBZ")],
        *[("penn", "-LRB-"), ("brown", "MD")],
    ]
    assert [cli("tags", name).returncode for name in ("VBQ", "--jsn")] == [1, 2]


def test_the_tagsets_fit_and_state_their_mappings_losses(cli):
    output = cli("tags").stdout
    assert max(map(len, output.splitlines())) <= 80
    for part in ("45 tags", "87 tags", "17 tags", "With --map-tags penn-upos", "HYPH"):
        assert part in output
