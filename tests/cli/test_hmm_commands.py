"""train, score, sample and learn."""

import json
import math
from pathlib import Path

import pytest

import hmmtag
from hmmtag.cli.main import COMMANDS

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY, ICE_CREAM = EXAMPLES / "tiny.conllu", "ice-cream"


def one_line(done, status, text):
    assert (done.returncode, done.stderr.count("\n")) == (status, 1), done.stderr
    assert text in done.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(command, cli):
    assert f"hmmtag {command}" in cli(command, "--help").stdout.partition("Example")[2]


def test_version_and_completion(cli):
    assert cli("--version").stdout == f"hmmtag {hmmtag.__version__}\n"
    asking = {"_HMMTAG_COMPLETE": "bash_complete", "COMP_WORDS": "hmmtag sc", "COMP_CWORD": "1"}
    assert cli(env=asking).stdout == "plain,score\n"


def test_train_passes_on_options_and_remembers_the_column(cli, tmp_path):
    options = [
        "--method=bigram",
        "--smoothing=add-k",
        "-k",
        "0.5",
        "--unknown=prior",
        "--no-end-state",
    ]
    assert cli("train", TINY, "-o", "m", "--column=xpos", *options).returncode == 0
    corpus = hmmtag.read_corpus(TINY, column="xpos")
    hmmtag.train(corpus, "bigram", k=0.5, unknown="prior", end_state=False).save(tmp_path / "own")
    assert (tmp_path / "m").read_bytes() == (tmp_path / "own").read_bytes()
    assert hmmtag.load(tmp_path / "m").column == "xpos"


def test_train_and_convert_map_tags(cli, tmp_path):
    cli("train", "-o", "m", "--map-tags=penn-upos", stdin="Dogs/NNS bark/VBP\n")
    assert hmmtag.load(tmp_path / "m").tags == ("NOUN", "VERB")
    assert cli("convert", "--map-tags=penn-upos", stdin="Dogs/NNS\n").stdout == "Dogs/NOUN\n"
    row = "1\tDogs\t_\t_\t{}\t_\t_\t_\t_\t_\n\n"
    done = cli("convert", "--map-tags=penn-upos", "--column=xpos", stdin=row.format("NNS"))
    assert done.stdout == row.format("NOUN")


def test_a_failed_training_leaves_the_old_model(cli, tmp_path):
    (tmp_path / "m").write_text("old")
    (tmp_path / "empty.txt").touch()
    one_line(cli("train", "empty.txt", "-o", "m"), 1, "empty.txt: no tagged words")
    one_line(cli("train", "absent.txt", "-o", "m"), 1, "absent.txt: no such file")
    one_line(cli("train", TINY, "-o", "m", "--smoothing=none"), 2, "no option 'smoothing'")
    one_line(cli("train", "m", "-o", "m"), 2, "also an input")
    one_line(cli("train", TINY, "-o", "absent/m"), 1, "cannot write")
    assert (tmp_path / "m").read_text() == "old"


def test_score(cli):
    expected = math.log(0.00034183296)
    lines = cli("score", "-m", ICE_CREAM, stdin="2 1 3 2 2\n2 1 3 2 2\n").stdout.splitlines()
    assert lines[1] == f"{expected:.6f}\t{math.exp(-expected / 5):.4f}\t5\t2 1 3 2 2"
    assert (
        lines[3] == f"{2 * expected:.6f}\t{math.exp(-expected / 5):.4f}\t10\ttotal of 2 sentences"
    )
    result = json.loads(cli("score", "-m", ICE_CREAM, "--json", stdin="2 1 3 2 2\n9\n").stdout)
    assert [s["log_likelihood"] for s in result["sentences"]] == [pytest.approx(expected), None]
    assert (result["tokens"], result["perplexity"]) == (6, None)
    one_line(cli("score"), 1, "no text")


def test_symbols_are_not_tokenised(cli, tmp_path):
    tables = {"start": {"x.y": 1}, "transitions": {"x.y": {"don't!": 1}, "don't!": {"x.y": 1}}}
    (tmp_path / "m.json").write_text(json.dumps(tables))
    assert cli("tag", "-m", "m.json", stdin="x.y don't!\n").stdout == "x.y/x.y don't!/don't!\n"


def test_sample(cli):
    drawn = hmmtag.load(ICE_CREAM).sample(3, seed=7, max_length=4)
    expected = "".join(" ".join(f"{w}/{t}" for w, t in pairs) + "\n" for pairs in drawn)
    assert (
        cli("sample", "-m", ICE_CREAM, "-n", 3, "--seed", 7, "--max-length", 4).stdout == expected
    )


def test_other_methods_are_refused_clearly(cli):
    cli("train", TINY, "-o", "m", "--method=unigram")
    for command in ("score", "sample"):
        one_line(cli(command, "-m", "m", stdin="Hello"), 2, "needs a hidden Markov model")


def test_learn_from_a_corpus_dictionary_with_dev(cli, tmp_path):
    start = ["--dictionary-from", TINY, "--column=xpos", "--dev", EXAMPLES / "tiny-test.conllu"]
    done = cli("learn", TINY, *start, "--iterations=3", "-o", "m", "--json", "--plot", "p.svg")
    run = json.loads(done.stdout)
    assert (run["iterations"], run["converged"], len(run["log_likelihoods"])) == (3, False, 4)
    scores = json.loads(cli("eval", EXAMPLES / "tiny-test.conllu", "-m", "m", "--json").stdout)
    assert scores["accuracy"] == max(run["dev_accuracies"])
    assert "Dev accuracy" in (tmp_path / "p.svg").read_text()


def test_learn_from_each_other_start(cli, tmp_path):
    (tmp_path / "words.txt").write_text("2 H C\n1 C\n3 H\n")
    for start in (["--dictionary", "words.txt"], ["--states", 2], ["--init", ICE_CREAM]):
        done = cli("learn", *start, "--iterations=1", "-o", "m", stdin="2 1 3 3\n1 1 2\n")
        assert "Stopped at the limit of 1 iteration." in done.stdout
        assert len(hmmtag.load(tmp_path / "m").tags) == 2
    one_line(cli("learn", "-o", "m", stdin="a b"), 2, "give one start")
    one_line(cli("learn", "--init", ICE_CREAM, "-o", "m", stdin="1\n2 9\n"), 1, "line 2: ")
    one_line(cli("learn", TINY, "--dictionary", TINY, "-o", "m"), 1, "--dictionary-from")
