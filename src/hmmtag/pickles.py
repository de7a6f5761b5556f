"""What pickles name. No path here may ever change.

A tagger pickles as its model file's bytes and `read_tagger`. Pickles of hmmtag 0.1 instead name a
class's `_from_record` and a `ModelRecord`, in modules that have since moved.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hmmtag.api.tagger import Tagger
    from hmmtag.core.record import ModelRecord

_METHOD_MODULES = (
    "baum_welch", "brill", "contextual", "learned", "ngram", "perceptron", "rules", "tables",
    "textbook", "unigram",
)  # fmt: skip


def read_tagger(data: bytes) -> "Tagger":
    from hmmtag.api.loading import decode_model

    return decode_model(data, "the pickle")


class _OldTaggerClass:
    """It stands for any of them, since a record names its own method."""

    @staticmethod
    def _from_record(record: "ModelRecord") -> "Tagger":
        from hmmtag.api.methods import tagger_for
        from hmmtag.pipeline.storing import restored

        return tagger_for(restored(record))


def alias_moved_modules() -> None:
    for old in ("model", "model.file", "taggers", *(f"taggers.{own}" for own in _METHOD_MODULES)):
        alias = sys.modules[f"hmmtag.{old}"] = ModuleType(f"hmmtag.{old}")
        vars(alias)["__getattr__"] = _moved_class


def _moved_class(name: str) -> Any:
    if not name[:1].isupper():
        raise AttributeError(name)
    return getattr(import_module("hmmtag.core.record"), name, _OldTaggerClass)
