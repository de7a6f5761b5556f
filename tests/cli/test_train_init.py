"""`hmmtag train --init`."""

import json

import adapting
import pytest

import hmmtag
from hmmtag import HmmtagError

WORDS = ["They", "back", "the", "bill", "."]


def conllu(*rows):
    """Each row is a word, its lemma, upos, xpos and features."""
    lines = ("\t".join([str(at), *row.split(), *"____"]) for at, row in enumerate(rows, 1))
    return "\n".join(lines) + "\n\n"


@pytest.fixture
def adapted(written, tmp_path):
    def run(name, content, *options):
        (tmp_path / name).write_text(content, "utf-8")
        written("train", tmp_path / name, *options)
        return hmmtag.load(tmp_path / "written")

    return run


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("fixes.txt", "They/_ back/FW the/_ bill/_ ./_"),
        ("fixes.tsv", "word\ttag\nThey\t\nback\tFW\nthe\t\nbill\t\n.\t\n"),
        ("fixes.csv", "word,tag\nThey,PRP\nback,FW\nthe,\nbill,NN\n.,.\n"),
        (
            "fixes.conllu",
            conllu("They _ _ _ _", "back _ X FW _", *(f"{w} _ _ _ _" for w in WORDS[2:])),
        ),
    ],
)
def test_corrections_with_blanks(adapted, name, content):
    tagger = adapted(name, content, "--init", "en-penn")
    assert tagger.label_sents([WORDS]) == [["PRP", "FW", "DT", "NN", "."]]
    assert tagger.tags == hmmtag.load("en-penn").tags


def test_a_file_with_only_a_lemma_leaves_the_tags_and_features(adapted):
    fixes = conllu("Mice mousie _ _ _", "ran _ _ _ _")
    before = hmmtag.load("en").annotate("Mice ran")[0]
    after = adapted("fixes.conllu", fixes, "--init", "en").annotate("Mice ran")[0]
    assert after == [before[0]._replace(lemma="mousie"), before[1]]


def test_penn_tags_correct_the_whole_text_model(adapted):
    line = "They/PRP back/UH the/DT bill/NN ./."
    with pytest.raises(HmmtagError, match=r"fixes.txt: .*another tagset"):
        adapted("fixes.txt", line, "--init", "en")
    for options in (["--column", "xpos"], ["--map-tags", "penn-upos"]):
        back = adapted("fixes.txt", line, "--init", "en", *options).annotate("They back the bill.")
        assert back[0][1][2:4] == ("INTJ", "UH")


def test_the_credit_and_licence_are_inherited(cli, tmp_path):
    (tmp_path / "fixes.txt").write_text("They/PRP back/VBP it/PRP")
    cli("train", "fixes.txt", "--init", "en-penn", "-o", "once.hmmtag")
    cli("train", "fixes.txt", "--init", "once.hmmtag", "--weight", "2", "-o", "twice.hmmtag")
    old, new = (json.loads(cli("info", m, "--json").stdout) for m in ("en-penn", "twice.hmmtag"))
    assert (new["credit"], new["licence"]) == (old["credit"], "CC BY-SA 4.0")
    assert "Web Treebank" in new["credit"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--weight", "2"], "--weight goes with --init"),
        (["--init", "en-penn", "--method", "hmm"], "keeps its model's method"),
        (["--init", "en-penn", "--beam", "3"], "keeps its model's method"),
        (["--init", "dna"], "cannot be adapted"),
        (["--init", "missing.hmmtag"], "no such model"),
    ],
)
def test_options_that_make_no_sense(adapted, options, message, tmp_path):
    with pytest.raises(HmmtagError, match=message):
        adapted("fixes.txt", "They/PRP back/VBP it/PRP", *options)
    assert not (tmp_path / "written").exists()


@pytest.mark.usefixtures("corpora")
@pytest.mark.filterwarnings("ignore::hmmtag.HmmtagWarning")
@pytest.mark.parametrize(
    ("split", "loss"), [(adapting.wsj_split, 0.2), (lambda: adapting.gum_halves("xpos"), 0.3)]
)
def test_adapting_gains_on_real_text_and_forgets_little(split, loss):
    unseen, fixes, ewt = adapting.accuracies("en-penn", *split())
    assert unseen[1] >= unseen[0] + 0.3
    assert fixes[1] >= 99
    assert ewt[1] >= ewt[0] - loss
