"""A part-of-speech tagger built on hidden Markov models.

The names in `__all__`, and `hmmtag.integrations.nltk`, are public. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hmmtag.errors import HmmtagError, HmmtagWarning
from hmmtag.pickles import alias_moved_modules as _alias_moved_modules
from hmmtag.types import TagPath, Token, Word

if TYPE_CHECKING:
    from hmmtag.corpus import read_corpus
    from hmmtag.corpus.statistics import corpus_stats
    from hmmtag.evaluation.comparison import compare
    from hmmtag.evaluation.metrics import evaluate
    from hmmtag.integrations.pos_tag import pos_tag, pos_tag_sents
    from hmmtag.loading import load
    from hmmtag.methods.baum_welch.training import baum_welch
    from hmmtag.methods.registry import train
    from hmmtag.methods.tabular.handwritten import HMM
    from hmmtag.tagger import Tagger
    from hmmtag.whole_text.training import train_treebank

__version__ = "0.1.0"
__all__ = [
    "HMM",
    "HmmtagError",
    "HmmtagWarning",
    "TagPath",
    "Tagger",
    "Token",
    "Word",
    "baum_welch",
    "compare",
    "corpus_stats",
    "evaluate",
    "load",
    "pos_tag",
    "pos_tag_sents",
    "read_corpus",
    "train",
    "train_treebank",
]

# Imported on first use, so that a command loads only what it runs.
_HOMES = {
    "HMM": "methods.tabular.handwritten",
    "Tagger": "tagger",
    "baum_welch": "methods.baum_welch.training",
    "compare": "evaluation.comparison",
    "corpus_stats": "corpus.statistics",
    "evaluate": "evaluation.metrics",
    "load": "loading",
    "pos_tag": "integrations.pos_tag",
    "pos_tag_sents": "integrations.pos_tag",
    "read_corpus": "corpus",
    "train": "methods.registry",
    "train_treebank": "whole_text.training",
}

_alias_moved_modules()

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'hmmtag' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"hmmtag.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__():
        return [*__all__, "__version__"]
