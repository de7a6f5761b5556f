"""A part-of-speech tagger built on hidden Markov models.

The names in `__all__`, and `hmmtag.integrations.nltk`, are public. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hmmtag.errors import HmmtagError, HmmtagWarning
from hmmtag.pickles import alias_moved_modules as _alias_moved_modules
from hmmtag.types import Match, TagPath, Token, Word

if TYPE_CHECKING:
    from hmmtag.api.learning import baum_welch
    from hmmtag.api.loading import load
    from hmmtag.api.methods import HMM
    from hmmtag.api.tagger import Tagger
    from hmmtag.api.training import train, train_treebank
    from hmmtag.evaluation.comparison import compare
    from hmmtag.evaluation.metrics import evaluate
    from hmmtag.evaluation.statistics import corpus_stats
    from hmmtag.integrations.pos_tag import pos_tag, pos_tag_sents
    from hmmtag.io.reading import read_corpus

__version__ = "0.1.0"
__all__ = [
    "HMM",
    "HmmtagError",
    "HmmtagWarning",
    "Match",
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
    "HMM": "api.methods",
    "Tagger": "api.tagger",
    "baum_welch": "api.learning",
    "compare": "evaluation.comparison",
    "corpus_stats": "evaluation.statistics",
    "evaluate": "evaluation.metrics",
    "load": "api.loading",
    "pos_tag": "integrations.pos_tag",
    "pos_tag_sents": "integrations.pos_tag",
    "read_corpus": "io.reading",
    "train": "api.training",
    "train_treebank": "api.training",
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
