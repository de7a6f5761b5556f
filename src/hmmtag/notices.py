"""Telling the user of something that does not stop the work."""

import contextlib
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

from hmmtag.errors import HmmtagWarning, abridged

_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def notice(message: str) -> None:
    collected = _collected.get()
    if collected is None:
        warnings.warn(abridged(message), HmmtagWarning, stacklevel=3)
    else:
        collected.append(message)


@contextlib.contextmanager
def collect_notices() -> Iterator[list[str]]:
    """Keep this thread's notices for someone elsewhere. `warnings.catch_warnings` would take those
    of other threads too."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
