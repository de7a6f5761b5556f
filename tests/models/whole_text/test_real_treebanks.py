import gzip
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from flat_trees import with_flat_trees
from udtools import udeval

import hmmtag
from hmmtag.evaluation.conll2018 import score_whole_text
from hmmtag.evaluation.raw import text_of
from hmmtag.io.reading import read_sentences

METRICS = "Words", "Sentences", "UPOS", "UFeats", "Lemmas"
FLOORS = {
    "fr_sequoia": (99.5, 85, 97.4, 96.4, 97.9),
    "hu_szeged": (99.8, 96.6, 93.9, 89.5, 93.3),
    "tr_imst": (97.8, 97, 91.6, 87.5, 91),
    "vi_vtb": (89.6, 97.8, 80.8),
    "cop_scriptorium": (92,),
    "gl_treegal": (98.5, 87),
    "got_proiel": (99.9, 30),
    "ko_gsd": (99.8, 92),
    "la_perseus": (99, 97, 87, 75, 83.5),
    "ja_gsd": (93.2,),
    "en_ewt": (99.3, 87.25, 95.5, 95.9, 96.8),
}


@pytest.fixture(scope="module")
def trained(corpora, tmp_path_factory):
    """Gives a treebank's model file, and trains each only once."""
    folder = tmp_path_factory.mktemp("models")

    def model(name):
        if name == "en_ewt":
            return "en"
        if not (folder / name).exists():
            split = "dev" if name == "ja_gsd" else "train"
            hmmtag.train_treebank(corpora / f"{name}-ud-{split}.conllu.gz").save(folder / name)
        return folder / name

    return model


@pytest.mark.parametrize("name", FLOORS)
def test_scores_from_raw_text(corpora, trained, name):
    gold = list(read_sentences(corpora / f"{name}-ud-test.conllu.gz", tagged=True))
    scores = score_whole_text(hmmtag.load(trained(name)), gold, from_text=True)
    for metric, floor in zip(METRICS, FLOORS[name], strict=False):
        assert 100 * scores[metric].f1 >= floor, metric


@pytest.mark.parametrize("name", ["fr_sequoia", "tr_imst"])
def test_udtools_accepts_our_output_and_gives_our_scores(corpora, trained, cli, tmp_path, name):
    dev = corpora / f"{name}-ud-dev.conllu.gz"
    shutil.copy(trained(name), tmp_path / "m")
    text = text_of(list(read_sentences(dev, tagged=True)))
    output = cli("tag", "-m", "m", "--input-format=text", "--output-format=conllu", stdin=text)
    (path := tmp_path / "found.conllu").write_text(with_flat_trees(output.stdout), "utf-8")

    texts = gzip.decompress(dev.read_bytes()).decode(), path.read_text("utf-8")
    theirs = udeval.evaluate(*(udeval.load_conllu(io.StringIO(each), name, {}) for each in texts))
    ours = json.loads(cli("eval", dev, "-m", "m", "--raw", "--json").stdout)["conll2018"]
    for metric in (*METRICS, "Tokens", "XPOS", "AllTags"):
        assert ours[metric]["f1"] == pytest.approx(theirs[metric].f1), metric

    validate = "import sys; from udtools.cli import main; sys.exit(main())"
    options = "--lang", name[:2], "--level", "2"
    done = subprocess.run(
        [sys.executable, "-c", validate, *options, path], capture_output=True, text=True
    )
    assert "PASSED" in done.stderr, done.stderr


@pytest.mark.parametrize(
    ("name", "floors"),
    [
        ("la_perseus", {"Lemmas": 87.5, "UPOS": 90}),
        ("tr_imst", {"Lemmas": 93.8}),
        ("hu_szeged", {"Lemmas": 94.0}),
        ("fr_sequoia", {"Lemmas": 98.45}),
    ],
)
def test_scores_with_a_lemma_list(corpora, name, floors):
    tagger = hmmtag.train_treebank(corpora / f"{name}-ud-train.conllu.gz", lemma_list=name[:2])
    gold = list(read_sentences(corpora / f"{name}-ud-test.conllu.gz", tagged=True))
    scores = score_whole_text(tagger, gold, from_text=True)
    for metric, floor in floors.items():
        assert 100 * scores[metric].f1 >= floor, metric


@pytest.fixture(scope="module")
def everyday_french(corpora):
    main, speech = (corpora / f"fr_{own}-ud-train.conllu.gz" for own in ("sequoia", "parisstories"))
    with pytest.warns(hmmtag.HmmtagWarning, match="taught these parts: .*tags"):
        return hmmtag.train_treebank(main, lemma_list="fr", others=[speech])


@pytest.mark.parametrize(
    "line", (Path(__file__).parents[2] / "typed-french.tsv").read_text("utf-8").splitlines()
)
def test_everyday_french(everyday_french, line):
    """The lines are invented and model-labelled. An empty lemma stands for any."""
    text, form, upos, lemma = line.split("\t")
    (word,) = (word for word in everyday_french.annotate(text)[0] if word.text == form)
    assert (word.upos, word.lemma) == (upos, lemma or word.lemma)
