"""Opening a model: a shipped one, a model file, or tables in JSON.

The last few that were opened are kept, and a tagger never changes. So loading a model again costs
nothing, and a worker that is sent the same tagger again need not build it.
"""

import os
from collections import deque
from dataclasses import replace
from threading import RLock
from typing import Any, NamedTuple

from hmmtag.api.hmm import MarkovTagger, as_hmm
from hmmtag.api.methods import tagger_for
from hmmtag.api.model_files import SHIPPED_MODELS, completed, read_model, shipped_record
from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core import checks
from hmmtag.core.archive import MAGIC, decode_record
from hmmtag.core.record import reporting_damage
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.storing import counts_alone, restored
from hmmtag.types import StrPath

_MODELS_KEPT = 4


class Origin(NamedTuple):
    """All that a loaded model depends on."""

    model: str | bytes  # a shipped model's name, or a file's contents
    beam: float | None = None
    counts_only: bool = False


_recent: deque[tuple[Origin, Pipeline]] = deque(maxlen=_MODELS_KEPT)
_lock = RLock()  # so that threads that ask for a model at once get the same one
if hasattr(os, "register_at_fork"):  # or a child could inherit it locked
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def load(
    model: StrPath = "en-penn", *, beam: float | None = None, counts_only: bool = False
) -> Tagger:
    """Open a shipped model by name, a model file, or hand-written tables in a JSON file.

    `beam` overrides how widely an HMM searches; 0 turns all pruning off. `counts_only` gives a
    hybrid's plain HMM, without its network, and has no effect on other models.
    """
    if not isinstance(model, str | os.PathLike):
        raise TypeError(f"load takes a model's name or path, not {type(model).__name__}")
    tagger = open_model(model, beam, counts_only)
    pipeline_of(tagger).warm_up()
    if model in SHIPPED_MODELS:
        from multiprocessing.reduction import ForkingPickler

        ForkingPickler.register(MarkovTagger, _for_another_process)
    return tagger


def open_model(model: StrPath, beam: float | None = None, counts_only: bool = False) -> Tagger:
    """`load` without its warming up, for a program that may get only a sentence."""
    source = os.fspath(model)
    beam = None if beam is None else checks.number("beam", beam, 0)
    content = source if model in SHIPPED_MODELS else read_model(model)
    return _opened(Origin(content, beam, bool(counts_only)), source)


def decode_model(data: bytes, source: str) -> Tagger:
    return _opened(Origin(data), source)


def forget_models() -> None:
    """So that the next load is a cold one, once no tagger of the model is left."""
    _recent.clear()


def _opened(origin: Origin, source: str) -> Tagger:
    with _lock:
        kept = next((each for each in _recent if each[0] == origin), None)
        if kept:
            _recent.remove(kept)
        origin, pipeline = kept or (origin, _made(origin, source))
        _recent.append((origin, pipeline))
    tagger = tagger_for(pipeline)
    tagger._origin = origin
    if isinstance(origin.model, bytes) and origin == Origin(origin.model):
        tagger._file = origin.model
    return tagger


def _made(origin: Origin, source: str) -> Pipeline:
    content = origin.model
    if isinstance(content, str) or content.startswith(MAGIC):
        with reporting_damage(source):
            record = completed(
                shipped_record(content)
                if isinstance(content, str)
                else decode_record(content, source)
            )
            pipeline = restored(counts_alone(record) if origin.counts_only else record)
    else:
        from hmmtag.api.json_tables import read_tables

        pipeline = Pipeline.of(read_tables(content, source))
    if origin.beam is None:
        return pipeline
    as_hmm(tagger_for(pipeline), "beam")
    return replace(pipeline, model=pipeline.decoder.model.with_beam(origin.beam))


def _for_another_process(tagger: Tagger) -> tuple[Any, ...]:
    """`multiprocessing` sends a shipped model by its name. A pickle on disk holds all of it."""
    origin = tagger._origin
    return (
        (open_model, tuple(origin))
        if origin and isinstance(origin[0], str)
        else tagger.__reduce__()
    )
