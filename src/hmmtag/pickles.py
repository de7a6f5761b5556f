"""What pickles name. No path here may ever change.

A tagger pickles as its model file's bytes and `read_tagger`. Pickles of hmmtag 0.1 instead name a
class's `_from_record` and a `ModelRecord`, in modules that have since moved.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hmmtag.pipeline.tagger import Tagger

_MOVED = {
    "model": None,
    "model.file": "core.archive",
    "taggers": None,
    "taggers.baum_welch": "models.baum_welch.training",
    "taggers.brill": "models.rules.tagger",
    "taggers.contextual": "models.contextual.tagger",
    "taggers.learned": "models.baum_welch.training",
    "taggers.ngram": "models.baseline.ngram",
    "taggers.perceptron": "models.perceptron.tagger",
    "taggers.rules": "models.rules.tagger",
    "taggers.tables": "models.tabular.handwritten",
    "taggers.textbook": "models.tabular.tagger",
    "taggers.unigram": "models.baseline.unigram",
}


def read_tagger(data: bytes) -> "Tagger":
    from hmmtag.models.loading import decode_model

    return decode_model(data, "the pickle")


def alias_moved_modules() -> None:
    """Each alias imports its module only when a class is asked of it."""
    for old, new in _MOVED.items():
        alias = sys.modules[f"hmmtag.{old}"] = ModuleType(f"hmmtag.{old}")
        vars(alias)["__getattr__"] = partial(_moved_class, new)


def _moved_class(module: str | None, name: str) -> Any:
    if module is None or not name[:1].isupper():
        raise AttributeError(name)
    return getattr(import_module(f"hmmtag.{module}"), name)
