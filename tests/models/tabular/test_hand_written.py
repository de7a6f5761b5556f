import json
import math

import numpy as np
import pytest
from toy_models import CORPUS, HMM_SETTINGS, name_of

import hmmtag

GOOD = {
    "start": {"A": 1},
    "transitions": {"A": {"A": 0.5, "B": 0.5}, "B": {"B": 1}},
    "emissions": {"A": {"x": 1}, "B": {"y": 1}},
}


@pytest.mark.parametrize(
    ("name", "words", "tags", "best", "likelihood"),
    [
        ("silver-wheels", "silver wheels turn", "JJ NN VBP", 0.0144, 0.041001),
        ("ice-cream", "2 1 3 2 2", "H H H H H", 5.308416e-05, 0.00034183296),
        ("want-to-race", "I want to race", "PPSS VB TO VB", 1.829994939234e-10, 1.834942596294e-10),
        ("race-tomorrow", "to race tomorrow", "TO VB NR", 2.6892e-07, 2.6924148e-07),
        ("bbba", "b b b a", "q r r q", 0.02688, 0.0897264),
        ("red-ball", "the man throws the red ball .", "D N V D A N .", 0.0016257024, 0.0016257024),
        ("weather-chain", "sun sun rain", "sun sun rain", 0.096, 0.096),
    ],
)
def test_the_shipped_examples(name, words, tags, best, likelihood):
    model = hmmtag.load(name)
    assert model.nbest(words.split(), 1) == [
        (tags.split(), pytest.approx(math.log(best), abs=1e-9))
    ]
    assert model.log_likelihood(words.split()) == pytest.approx(math.log(likelihood), abs=1e-9)


def test_the_worked_examples_beside_the_corpora(corpora):
    path = corpora.parent / "worked-examples.json"
    if not path.exists():
        pytest.skip("there is no worked-examples.json beside HMMTAG_CORPORA")
    for example in json.loads(path.read_text())["decoding"]:
        model, words = hmmtag.load(example["name"]), example["words"]
        assert model.tables() == hmmtag.HMM(**example["model"]).tables()
        for path, expected in zip(model.nbest(words, 2), example["best_paths"], strict=True):
            assert path.tags == expected["tags"]
            assert path.log_prob == pytest.approx(math.log(expected["probability"]), abs=1e-9)
        assert model.log_likelihood(words) == pytest.approx(
            math.log(example["likelihood"]), abs=1e-9
        )
        assert model.posteriors(words) == [
            pytest.approx(row, rel=1e-9, abs=0) for row in example["posteriors"]
        ]


def test_against_hmmlearn():
    from hmmlearn.hmm import CategoricalHMM

    model, theirs = hmmtag.load("dna"), CategoricalHMM(2)
    theirs.startprob_, theirs.transmat_ = np.array([0.7, 0.3]), np.array([[0.9, 0.1], [0.15, 0.85]])
    theirs.emissionprob_ = np.array([[0.3, 0.2, 0.2, 0.3], [0.1, 0.4, 0.4, 0.1]])
    (sample,) = model.sample(1, seed=0, max_length=3000)
    words = [word for word, _ in sample]
    symbols = np.array([["ACGT".index(word)] for word in words])
    assert model.log_likelihood(words) == pytest.approx(theirs.score(symbols), rel=1e-12)
    assert model.nbest(words, 1)[0].log_prob == pytest.approx(theirs.decode(symbols)[0], rel=1e-12)
    ours = [list(row.values()) for row in model.posteriors(words)]
    np.testing.assert_allclose(ours, theirs.predict_proba(symbols), rtol=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": {"A": 0.9}}, r"start sums to 0\.9, not 1"),
        ({"transitions": {"A": {"A": 1}}}, r"transitions\['B'\] sums to 0, not 1"),
        ({"end": {"B": 0.25}}, r"transitions\['B'\] with end\['B'\] sums to 1\.25"),
        ({"emissions": {"A": {"x": 1}, "B": {"y": 0.5}}}, r"emissions\['B'\] sums to 0\.5"),
        ({"start": {"A": 0.6, "B": 0.6}, "partial": True}, r"1\.2, more than 1"),
        ({"start": {"A": 1.5, "B": -0.5}}, r"start\['A'\] is 1\.5"),
        ({"start": {"A": -0.5}, "partial": True}, r"start\['A'\] is -0\.5"),
        ({"start": {"A": math.nan}}, "is nan"),
        ({"start": {"C": 1}}, "unknown state 'C'"),
        ({"transitions": {"A": {"C": 1}}}, r"transitions\['A'\] names the unknown state 'C'"),
        ({"emissions": {}}, "a row for each"),
        ({"pair_end": {"A": {"A": 1}}}, "needs both"),
    ],
)
def test_bad_tables_name_the_row(change, message):
    with pytest.raises(hmmtag.HmmtagError, match=message):
        hmmtag.HMM(**GOOD | change)


def test_symbols_are_taken_as_they_are():
    model = hmmtag.HMM(**GOOD | {"emissions": {"A": {"’": 1}, "B": {"'": 1}}})
    assert model.tag(["’", "'"]) == [("’", "A"), ("'", "B")]
    with pytest.raises(hmmtag.HmmtagError, match="'z', which no state emits"):
        model.tag(["’", "z"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_in_any_unicode_encoding(encoding, tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(GOOD, indent=1), encoding, newline="\r\n")
    assert hmmtag.load(tmp_path / "m.json").tables() == GOOD


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n"start": {"A": 1,}}', r"m\.json, line 2: not valid JSON"),
        ('{"start": {"A": 0.5, "A": 0.5}}', "'A' appears twice"),
        ('{"begin": {}}', "unknown key 'begin'"),
        ('{"start": {}}', "'transitions' is missing"),
        (json.dumps(GOOD | {"start": {"A": "1"}}), r"m\.json: start\['A'\] must be a number"),
        (json.dumps(GOOD | {"note": ["a"]}), r"m\.json: note must be a string"),
        ('{"start":' * 100_000, r"m\.json"),
    ],
    ids=range(7),
)
def test_bad_json(text, message, tmp_path):
    (tmp_path / "m.json").write_text(text)
    with pytest.raises(hmmtag.HmmtagError, match=message):
        hmmtag.load(tmp_path / "m.json")


@pytest.mark.parametrize("options", HMM_SETTINGS[1:], ids=name_of)
def test_exported_tables_are_the_same_model(options):
    trained = hmmtag.train(CORPUS, beam=0, **options)
    copy = hmmtag.HMM(**json.loads(json.dumps(trained.tables())))
    for words in (["The", "old", "man", "the", "boats", "."], ["can"], ["old", "can", "fish"]):
        assert copy.log_likelihood(words) == pytest.approx(trained.log_likelihood(words), abs=1e-12)
