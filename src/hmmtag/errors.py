"""Every error and warning that hmmtag raises on purpose."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from contextvars import ContextVar

_LONGEST_MESSAGE = 600
USE_EN = 'For English, load the model en: hmmtag.load("en"), or -m en.'


def shown(text: object) -> str:
    """Users' text as a message quotes it: short, and with no control characters."""
    return repr(f"{text[:40]}…" if isinstance(text, str) and len(text) > 40 else text)


def listed(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + more


def abridged(message: str) -> str:
    """Its start has the place and the fact, and its end the next step."""
    if len(message) <= _LONGEST_MESSAGE:
        return message
    return f"{message[: 2 * _LONGEST_MESSAGE // 3]} … {message[-_LONGEST_MESSAGE // 3 :]}"


class HmmtagError(Exception):
    """Something the user can put right. The message is one line: the fact, then the next step."""

    def __str__(self) -> str:
        return abridged(super().__str__())


class DataError(HmmtagError):
    """Bad input data. The message starts with the file and line, where they are known."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause, self.source, self.line = cause, source, line

    def __str__(self) -> str:
        place = [self.source] if self.source else []
        if self.line is not None:
            place.append(f"line {self.line}")
        cause = abridged(self.cause)
        return f"{', '.join(place)}: {cause}" if place else cause


class ModelError(HmmtagError):
    """A model file or a hand-written table that cannot be used."""


class OptionError(HmmtagError, ValueError):
    """An option with a value that makes no sense. The command line exits with status 2."""


class NoPathError(HmmtagError):
    """The model gives every tagging of a sentence probability zero."""

    sentence = 0  # its index among the sentences given
    position = 0  # the first word that no path reaches; the sentence's length for its end


class MissingExtraError(HmmtagError, ImportError):
    """An optional dependency is not installed."""

    @classmethod
    def of(cls, extra: str) -> "MissingExtraError":
        return cls(
            f"this needs hmmtag's {extra} extra. Install it from a clone of hmmtag with: "
            f'pip install ".[{extra}]" (the requirement is hmmtag[{extra}])'
        )


class HmmtagWarning(UserWarning):
    """A notice about the input that does not stop the work."""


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
