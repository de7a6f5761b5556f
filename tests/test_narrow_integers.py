"""NumPy 1 on Windows makes 32-bit integers by default, and compiled code takes 64-bit ones."""

import functools
from pathlib import Path

import invented_treebank as invented
import numpy as np
import numpy.ma  # NumPy imports this lazily, which fails once its functions are replaced
import pytest
from toy_models import CORPUS

import hmmtag
from hmmtag.models.registry import TRAINABLE

FROZEN = Path(__file__).parent / "frozen"
# Those that fall back on the default integer, and the place of their dtype argument.
MAKERS = {"arange": 3, "array": 1, "asarray": 1, "full": 2, "cumsum": 2, "where": 9, "repeat": 9}


def is_wide(value):
    if hasattr(value, "suboffsets"):  # a view of an array, such as Cython's, keeps its type
        value = np.asanyarray(value)
    return isinstance(value, np.ndarray | np.generic) and value.dtype == np.int64


def holds_wide(value):
    return any(map(holds_wide, value)) if isinstance(value, list | tuple) else is_wide(value)


@pytest.fixture(autouse=True)
def narrow_default(monkeypatch):
    def narrowed(make, dtype_place, *arguments, **options):
        result = make(*arguments, **options)
        is_chosen = "dtype" in options or "out" in options or len(arguments) > dtype_place
        sources = {np_repeat: arguments[:1], np_arange: ()}.get(make, arguments)
        if is_chosen or holds_wide(sources) or not is_wide(result) or (result >= 2**31).any():
            return result
        return result.astype(np.int32)

    np_repeat, np_arange = np.repeat, np.arange
    for name, dtype_place in MAKERS.items():
        monkeypatch.setattr(np, name, functools.partial(narrowed, getattr(np, name), dtype_place))
    assert np.arange(3).dtype == np.array([1]).dtype == np.int32


@pytest.mark.parametrize(
    "path", sorted(FROZEN.rglob("*.hmmtag")), ids=lambda p: f"{p.parent.name}-{p.stem}"
)
def test_loading(path):
    tagger = hmmtag.load(path)
    word = next(filter(tagger.knows, ["man", "chat", "wheels", "1", "the", "dog", "a"]))
    assert tagger.tag([word])[0][1] in tagger.tags


@pytest.mark.parametrize("method", sorted(set(TRAINABLE) - {"rules"}))
def test_training(method, tmp_path):
    tagger, words = hmmtag.train(CORPUS, method=method), ["A", "man", "zorps", "."]
    tagger.save(tmp_path / "m")
    assert hmmtag.load(tmp_path / "m").tag(words) == tagger.tag(words)
    assert hmmtag.evaluate(tagger, CORPUS).accuracy > 0.5


def test_learning_sampling_and_whole_texts(tmp_path):
    text = [[word for word, _ in sentence] for sentence in CORPUS]
    starts = {"states": 3}, {"init": hmmtag.train(CORPUS)}, {"dictionary": {"man": ["N", "V"]}}
    for start in starts:
        assert hmmtag.baum_welch(text, iterations=1, **start).tagger.sample(1, seed=0)
    assert hmmtag.train(CORPUS, word_list={"zorp": ["V"]}, min_count=2).sample(1, seed=0)
    (tmp_path / "t").write_text("".join(invented.sentences()), "utf-8")
    whole = hmmtag.train_treebank(tmp_path / "t")
    assert [word.lemma for word in whole.annotate(invented.TEXT)[0]] == invented.LEMMAS
    assert hmmtag.load("en").annotate("Geese flew.")[0][0].lemma == "goose"


@pytest.mark.filterwarnings("ignore:the model gains")
def test_adapting_and_terms(tmp_path):
    (tmp_path / "t").write_text("".join(invented.sentences()), "utf-8")
    fix = hmmtag.Word("chat-huant", "hibou", "BIRD", "B", "Kind=Owl", 0, 10)
    adapted = hmmtag.train_treebank(tmp_path / "t").adapt([[fix], [("Le", "NOUN")]], 0.01)
    adapted = adapted.with_lexicon({"le chien": "VERB"}, {"le chien": "chien"})
    assert adapted.annotate("chat-huant") == [[fix]]
    assert adapted.annotate("Le chien")[0][0][1:4] == ("chien", "VERB", "V")
