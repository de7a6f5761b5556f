import json
from pathlib import Path

import pytest

import hmmtag
from hmmtag.core.record import FORMAT_VERSION

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY = EXAMPLES / "tiny.conllu"


def test_a_shipped_model_has_its_credit(cli):
    done = cli("info")
    assert "English Web Treebank" in done.stdout
    assert "CC BY-SA 4.0" in done.stdout
    assert cli("info", "-m", "en-upos").stdout == cli("info", "en-upos").stdout != done.stdout


def test_json_counts_the_corpus(cli):
    cli("train", TINY, "--method", "bigram", "--column", "xpos", "--smoothing", "none", "-o", "m")
    pairs = [pair for sentence in hmmtag.read_corpus(TINY, column="xpos") for pair in sentence]
    facts = json.loads(cli("info", "m", "--json").stdout)
    assert facts.pop("settings")["smoothing"] == "none"
    assert facts == {
        "model": "m",
        "note": None,
        "method": "bigram",
        "column": "xpos",
        "format_version": FORMAT_VERSION,
        "tags": sorted({tag for _, tag in pairs}),
        "words": len({word for word, _ in pairs}),
        "training_tokens": len(pairs),
        "credit": None,
        "licence": None,
    }
    facts = json.loads(cli("info", "dna", "--json").stdout)
    assert (facts["format_version"], facts["training_tokens"], facts["words"]) == (None, None, 4)


def test_a_note_is_shown_as_text_and_survives_saving(cli, tmp_path):
    assert "0.0072" in cli("info", "silver-wheels").stdout
    note = "[bold]One\nstate.\x1b[2J"
    tables = {"note": note, "start": {"A": 1}, "transitions": {"A": {"A": 1}}}
    (tmp_path / "m.json").write_text(json.dumps(tables))
    hmmtag.load(tmp_path / "m.json", beam=3).save(tmp_path / "m")
    assert r"[bold]One state.\x1b[2J" in cli("info", "m").stdout
    facts = json.loads(cli("info", "m", "--json").stdout)
    assert (facts["note"], facts["settings"]) == (note, {"beam": 3, "end_state": False})


def test_tables_as_a_grid(cli):
    shown = " ".join(cli("info", "ice-cream", "--tables").stdout.split())
    assert "<s> 0.2 0.8 0 C 0.5 0.4 0.1 H 0.3 0.6 0.1" in shown
    assert "C 0.5 0.4 0.1 H 0.2 0.4 0.4" in shown


@pytest.mark.parametrize("method", ["bigram", "trigram"])
def test_exported_tables_score_alike(cli, tmp_path, method):
    cli("train", TINY, "--method", method, "-o", "m")
    done = cli("info", "m", "--export", "m.json", "--tables")
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert ("\nDET NOUN " in done.stdout) == (method == "trigram")
    words = [word for word, _ in next(iter(hmmtag.read_corpus(TINY)))]
    original, copy = (hmmtag.load(tmp_path / name) for name in ("m", "m.json"))
    assert copy.log_likelihood(words) == pytest.approx(original.log_likelihood(words))


def test_rules(cli, tmp_path):
    cli("train", TINY, "--method", "brill", "-o", "m")
    assert cli("info", "m", "--rules").stdout == hmmtag.load(tmp_path / "m").rules != ""
    assert "--graph needs a hidden Markov" in cli("info", "m", "--graph", "g.svg").stderr
    assert "is also an input" in cli("info", "m", "--export", "m").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--rules"], "for the rules and brill methods"),
        (["--graph", "g.svg", "--export", "t.json"], "HMMs with plain tables"),
        (["--graph", "g.png"], "SVG or DOT"),
        (["--json", "--tables"], "choose one"),
        (["--word", "back", "--tables"], "choose one"),
        (["--word", " "], "is blank"),
        (["--lexicon", "words.txt"], "goes with --word"),
        (["en-penn", "-m", "en-upos"], "name the model once"),
    ],
)
def test_refusals_write_nothing(cli, tmp_path, arguments, message):
    done = cli("info", *arguments)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr


def test_the_suffix_chooses_the_graph_format(cli, tmp_path):
    for name, start in (("g.svg", "<svg"), ("g.DOT", "digraph")):
        assert cli("info", "--graph", name).stdout == ""
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)
