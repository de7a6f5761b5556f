import pickle
import subprocess
import sys

import nltk
import pytest
from nltk.corpus.reader import TaggedCorpusReader
from nltk.tag.brill import nltkdemo18
from toy_models import CORPUS

import hmmtag
from hmmtag.integrations.nltk import HmmtagTagger

WORDS = ["She", "promised", "to", "back", "the", "bill", "."]


def test_pos_tag():
    expected = list(zip(WORDS, ["PRP", "VBD", "TO", "VB", "DT", "NN", "."], strict=True))
    assert hmmtag.pos_tag(WORDS) == expected
    assert hmmtag.pos_tag_sents([WORDS, []], lang="eng") == [expected, []]
    coarse = [tag for _, tag in hmmtag.pos_tag(WORDS, tagset="universal")]
    assert coarse == ["PRON", "VERB", "PRT", "VERB", "DET", "NOUN", "."]
    with pytest.raises(TypeError, match="tag_text"):
        hmmtag.pos_tag("She promised")
    with pytest.raises(hmmtag.HmmtagError, match="train a model"):
        hmmtag.pos_tag(WORDS, lang="rus")


def test_training_on_a_corpus_view(tmp_path, monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    lines = (" ".join(f"{word}/{tag}" for word, tag in sentence) for sentence in CORPUS)
    (tmp_path / "corpus.pos").write_text("\n".join(lines))
    view = TaggedCorpusReader(str(tmp_path), r".*\.pos").tagged_sents()
    ours, direct = hmmtag.train(view), hmmtag.train(CORPUS)
    assert ours.nbest(["The", "zorb"], 3) == direct.nbest(["The", "zorb"], 3)
    assert hmmtag.evaluate(ours, view).accuracy == HmmtagTagger(ours).accuracy(view)


def test_as_a_backoff():
    backoff = HmmtagTagger()
    assert isinstance(backoff, nltk.TaggerI)
    tagger = nltk.UnigramTagger([[("bill", "MINE")]], backoff=backoff)
    for each in (tagger, pickle.loads(pickle.dumps(tagger))):
        assert [tag for _, tag in each.tag(WORDS)] == ["PRP", "VBD", "TO", "VB", "DT", "MINE", "."]
    words = ["bill", "to", "back", "it"]
    assert tagger.tag(words)[2] == ("back", "VB")
    words[1] = "her"  # the same list, changed
    assert tagger.tag(words)[2] == backoff.tag(words)[2] != ("back", "VB")


def test_as_brills_initial_tagger():
    initial = HmmtagTagger(hmmtag.train(CORPUS[:1]))
    brill = nltk.BrillTaggerTrainer(initial, nltkdemo18()).train(CORPUS * 2, max_rules=10)
    assert brill.accuracy(CORPUS) > initial.accuracy(CORPUS)


@pytest.mark.parametrize(
    ("extra", "package"), [("nltk", "nltk"), ("spacy", "spacy"), ("dask", "distributed")]
)
def test_a_missing_extra_names_the_install_command(extra, package):
    code = f"import sys; sys.modules['{package}'] = None; import hmmtag.integrations.{extra}"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert f'pip install ".[{extra}]"' in done.stderr.splitlines()[-1]


def test_the_conventions_of_nltks_own_tagger():
    words = [
        "I",
        "went",
        "to",
        "Rome",
        "(",
        "by",
        "bus",
        ")",
        ";",
        "#",
        "1",
        "--",
        "well",
        "-",
        "fed",
    ]
    tags = dict(hmmtag.pos_tag(words, tagset="wsj"))
    assert [tags[word] for word in ("to", "(", ")", ";", "#", "--", "-")] == ["TO", *"():#::"]
    assert dict(hmmtag.pos_tag(words))["to"] == "IN"


@pytest.mark.parametrize(("opening", "closing"), ["“”", ("``", "''"), "‘’"])
def test_a_directed_quote_gets_its_own_direction(opening, closing):
    tagged = hmmtag.pos_tag(["Yes", ",", closing, "go", "home", ".", opening])
    assert (tagged[2][1], tagged[-1][1]) == ("''", "``")
