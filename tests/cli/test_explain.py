import json
from itertools import product
from pathlib import Path

import pytest
from rich.cells import cell_len

import hmmtag
from hmmtag.api.model_files import read_model

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
SILVER = ("silver wheels turn", "-m", "silver-wheels")
RACE = ("-m", "want-to-race")


def flowed(done):
    return " ".join(done.stdout.split())


def test_the_blackboard(cli):
    shown = flowed(cli("explain", *SILVER, "--steps"))
    assert '← v2(NN) × P(VBP | NN) × P("turn" | VBP) = 0.048 × 0.5 × 0.6 = 0.0144' in shown
    assert "Best path: silver/JJ wheels/NN turn/VBP" in shown
    assert "* NN 0.048" in shown
    assert "All paths = 0.041001, the sum of" in flowed(
        cli("explain", *SILVER, "--steps", "--algorithm", "forward")
    )
    shown = flowed(cli("explain", *SILVER, "--steps", "--algorithm", "backward"))
    assert "β3(JJ) = 1, as nothing is left to emit" in shown
    assert "β0(<s>) = 0.041001, the sum of" in shown


def test_a_state_that_leads_nowhere(cli, tmp_path):
    tables = {
        "start": {"A": 0.5, "B": 0.5},
        "transitions": {"A": {"A": 1}},
        "pair_transitions": {"A": {"A": {"A": 1}}},
        "emissions": {"A": {"x": 1}, "B": {"x": 1}},
        "partial": True,
    }
    (tmp_path / "m.json").write_text(json.dumps(tables))
    done = cli("explain", "x x", "-m", "m.json", "--steps", "--algorithm", "backward")
    assert "β1(<s> B) = 0, as it leads to no state of the next column" in done.stdout


def test_everything_fits_eighty_columns(cli):
    words = ["The", "x" * 200, "日本語" * 20, *["glorps", "and", "the", "bill"] * 9, "."]
    done = cli("explain", *words, "--steps", "--why-not", "@3=VB")
    assert done.returncode == 0
    assert max(map(cell_len, done.stdout.splitlines())) <= 80
    assert "\x1b" not in done.stdout
    assert all(f" {number}:" in done.stdout for number in range(1, 41))


def test_pairs_pruning_and_hidden_states_are_told(cli):
    sentence = "She promised to back the bill"
    shown = flowed(cli("explain", sentence))
    assert "* TO VB" in shown
    assert "--beam 0 turns it off" in shown
    assert "Not shown" not in shown
    shown = flowed(cli("explain", sentence, "--beam", "0"))
    assert "Pruning" not in shown
    assert "+2,389 more" in shown  # of 49 * 49


def test_why_not(cli):
    shown = flowed(cli("explain", *SILVER, "--why-not", "turn=NN"))
    assert "turn VBP NN * (product) 0.0144 0.00576" in shown
    assert 'best P("turn" | VBP) 0.6 ×2 rival P("turn" | NN) 0.3' in shown
    assert "2.5 times as likely" in shown
    assert "That is what the best path has" in flowed(cli("explain", *SILVER, "--why-not", "@1=JJ"))
    shown = flowed(cli("explain", "I want to race", *RACE, "--why-not", "race=TO"))
    assert 'as P("race" | TO) = 0' in shown


def test_why_not_admits_a_search_error(cli, tmp_path):
    tables = {
        "start": {"A": 0.9, "B=b": 0.1},
        "transitions": {"A": {"A": 0.001}, "B=b": {"B=b": 1}},
        "emissions": {"A": {"x": 0.5, "x=y": 0.5}, "B=b": {"x": 0.5, "x=y": 0.5}},
        "partial": True,
    }
    (tmp_path / "m.json").write_text(json.dumps(tables))
    done = cli("explain", "x x=y", "-m", "m.json", "--beam", "1", "--why-not", "x=y=B=b")
    assert "The rival is 111.1 times as likely as the path that tagging finds" in flowed(done)


def test_exhaustive(cli):
    shown = flowed(cli("explain", *SILVER, "--exhaustive"))
    assert "All 27 paths" in shown
    assert "1 JJ NN VBP 0.0144" in shown
    assert "exhaustive JJ NN VBP 108" in shown  # 27 paths of 4 edges
    assert "Viterbi JJ NN VBP 24" in shown  # 3 + 9 + 9 + 3
    assert "All 4 paths" in flowed(cli("explain", "I want to race", *RACE, "--exhaustive"))


def test_exhaustive_goes_over_a_lexicons_candidates(cli, tmp_path):
    entries = "promised VBD VBN\nto TO\nback VB JJ NN RB\nthe DT NN\nbill NN VB\n"
    (tmp_path / "words").write_text(entries)
    done = cli("explain", "She promised to back the bill", "--exhaustive", "--lexicon", "words")
    assert "All 32 paths, which is 1 × 2 × 1 × 4 × 2 × 2" in flowed(done)
    assert " 1 PRP VBD TO VB DT NN " in flowed(done)


def test_counts_and_case_are_told(cli):
    corpus = "the/DT dog/NN runs/VBZ\nthe/DT old/JJ dog/NN\na/DT cat/NN\n"
    cli("train", "--method", "bigram", "--smoothing", "none", "-o", "m", stdin=corpus)
    shown = flowed(cli("explain", "The dog", "-m", "m"))
    assert "C(DT, NN) / C(DT) 2 / 3 0.6667" in shown
    assert 'C(NN, "dog") / C(NN) 2 / 3' in shown
    assert 'it knows "the", but not "The"' in shown
    assert 'The counts ignored case for "Book"' in flowed(cli("explain", "Book that flight"))
    assert "The counts ignored case, as" in flowed(cli("explain", "BOOK THAT FLIGHT"))
    assert "Case was ignored, as" in flowed(cli("explain", "BOOK THAT FLIGHT", "--counts-only"))
    shown = flowed(cli("stats", "--tag", "DT", "--tag", "NN", "--tag", "<s>", stdin=corpus))
    for ratio in ("DT, NN) / C(DT) 2 / 3", 'DT, "a") / C(DT) 1 / 3', "NN, </s>) / C(NN) 2 / 3"):
        assert f"C({ratio}" in shown
    assert "C(<s>, DT) / C(<s>) 3 / 3" in shown
    assert json.loads(cli("stats", "--tag", "DT", "--json", stdin=corpus).stdout)["tags"]["DT"] == {
        "count": 3, "next_tags": {"NN": 2, "JJ": 1}, "words": {"the": 2, "a": 1}
    }  # fmt: skip


def test_examples_load_by_name_unless_a_file_has_it(cli, tmp_path):
    shipped = sorted(path.stem for path in (ROOT / "src/hmmtag/data/examples").iterdir())
    assert f"the examples {', '.join(shipped)}." in cli("tag", "-m", "red-bal").stderr
    (tmp_path / "dna").write_bytes(read_model("ice-cream"))
    assert cli("tag", "-m", "dna", stdin="3 1").stdout == "3/H 1/C\n"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["a b c d e f", "--exhaustive", "--beam", 0], 2, "13,841,287,201 paths"),
        (["a " * 400, "--exhaustive", "--beam", 0], 2, "about 1.2e676 paths"),
        ([*SILVER, "--why-not", "gold=NN"], 2, "no word of the sentence"),
        ([*SILVER, "--why-not", "turn=XX"], 1, "no tag 'XX'"),
        ([*SILVER, "--why-not", "@4=NN"], 2, "numbered 1 to 3"),
        ([*SILVER, "--why-not", "@3=NN", "--why-not", "turn=JJ"], 2, "two tags"),
        (["the cat and the dog", "--why-not", "the=NN"], 2, "Use @1=NN or @4=NN"),
        ([*SILVER, "--svg", "missing/t.svg"], 1, "cannot write"),
        (["3 1 3", ROOT / "src/hmmtag/data/examples/ice-cream.json"], 2, "Name it with -m"),
        ([" "], 1, "no words"),
    ],
)
def test_refusals_are_one_line(cli, arguments, status, message):
    done = cli("explain", *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (status, "", 1)
    assert message in done.stderr


def test_other_methods_and_the_model_file_are_refused(cli):
    cli("train", EXAMPLES / "tiny.conllu", "--method", "unigram", "-o", "m")
    assert "explain needs a hidden Markov" in cli("explain", "dog", "-m", "m").stderr
    assert "is also an input" in cli("explain", "dog", "-m", "m", "--html", "m").stderr


def test_a_dead_end_shows_the_trellis_up_to_it(cli, tmp_path):
    done = cli("explain", "I want two race", *RACE, "--steps", "--html", "t.html", "--svg", "t.svg")
    assert done.returncode == 1
    assert "every path ends at word 3, 'two'" in done.stderr
    assert "0.067 × 0.37 = 0.02479" in done.stdout
    assert "no path" in (tmp_path / "t.svg").read_text(encoding="utf-8")


def test_how_the_sentence_is_split(cli):
    assert "3: go" in cli("explain", "Don't go.").stdout
    assert "2: go." in cli("explain", "Don't go.", "--tokens").stdout
    assert "1: New York" in cli("explain", "New York", "sleeps").stdout
    assert "only the first is explained" in cli("explain", "Go home. We left.").stderr


def test_words_stay_text(cli):
    shown = cli("explain", "[bold]", ":smile:", "\x1b[31m", "{0}", "", "--steps").stdout
    assert all(text in shown for text in ("1: [bold]", "2: :smile:", r"3: \x1b[31m", "4: {0}"))
    assert "\x1b" not in shown


def test_the_readme_picture_is_current(cli, tmp_path):
    cli("explain", *SILVER, "--svg", "t.svg")
    lines = (ROOT / "docs/trellis.svg").read_text(encoding="utf-8").splitlines()
    assert (tmp_path / "t.svg").read_text(encoding="utf-8").splitlines() == lines


LESSON = "The best path need not take each word's likeliest tag."


def test_a_best_path_that_passes_over_a_likelier_tag_is_told(cli, tmp_path):
    done = cli("explain", "3 1 3", "-m", "ice-cream", "--html", "t.html", "--svg", "t.svg")
    assert f'{LESSON} At word 2, "1", it takes H though C is likelier.' in flowed(done)
    for name in ("t.html", "t.svg"):
        assert "The best path need not" in (tmp_path / name).read_text(encoding="utf-8")
    done = cli("explain", "3 1 " * 6 + "3", "-m", "ice-cream")
    assert "at 3 more words it does the same." in flowed(done)


def test_the_lesson_comes_just_when_the_two_decoders_differ():
    model, told = hmmtag.load("ice-cream"), set()
    for days in product("123", repeat=4):
        differ = model.tag(days) != model.tag(days, decode="posterior")
        assert ("need not" in model.explain(days)._repr_html_()) == differ
        told.add(differ)
    assert told == {True, False}
    rows = {"A": {"A": 0.5, "B": 0.5}, "B": {"A": 0.5, "B": 0.5}}
    tied = hmmtag.HMM(start=rows["A"], transitions=rows, emissions={"A": {"x": 1}, "B": {"x": 1}})
    assert "need not" not in tied.explain(["x", "x"])._repr_html_()


def test_two_different_counts_of_one_tag_are_accounted_for(cli):
    cli("train", "--method=bigram", "--no-end-state", "-o", "m", stdin="go/V\ngo/V home/R\n")
    shown = flowed(cli("explain", "go home", "-m", "m"))
    assert 'C(V, "go") / C(V) 2 / 2' in shown and "C(V, R) / C(V) 1 / 1" in shown
    assert "counts only the tags that another tag follows" in shown
