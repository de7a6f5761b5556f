"""What must be tidied up even if the program has to stop without unwinding."""

import contextlib
from collections.abc import Callable, Iterator

_pending: dict[object, Callable[[], object]] = {}


@contextlib.contextmanager
def cleaning_up(action: Callable[[], object]) -> Iterator[None]:
    """Do `action` when the block ends, or when `clean_up_now` is called before that."""
    _pending[key := object()] = action
    try:
        yield
    finally:
        action()
        del _pending[key]


def clean_up_now() -> None:
    for action in reversed([*_pending.values()]):
        with contextlib.suppress(Exception):
            action()
