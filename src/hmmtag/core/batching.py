"""Working through many sentences a batch at a time, in one thread or several."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from itertools import islice
from typing import TypeVar

from hmmtag.core.block import finished
from hmmtag.core.parallel import keep_to, shares_of_cores
from hmmtag.errors import NoPathError, OptionError

Sentences = Iterable[Iterable[str]]
Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_SENTENCES = 256  # few enough to stay in the processor's cache
_MAX_THREADS = 256
_THREAD_BATCH_SENTENCES = 2048  # enough that threads seldom wait for each other


def as_sentences(sentences: Sentences) -> Iterator[Iterable[str]]:
    if isinstance(sentences, str):
        raise TypeError("expected a list of sentences, not a string. For raw text, use tag_text.")
    return iter(sentences)


def in_batches(
    work: Callable[[Sequence[Iterable[str]]], list[Result]], sentences: Sentences, threads: int
) -> list[Result]:
    """Apply `work` to the sentences a batch at a time, and join the results in order."""
    check_threads(threads)
    remaining = as_sentences(sentences)
    size = _BATCH_SENTENCES
    if threads > 1:
        even_share = len(sentences) // (4 * threads) if isinstance(sentences, Sized) else 0
        size = min(max(even_share, size), _THREAD_BATCH_SENTENCES)
    batches = iter(lambda: list(islice(remaining, size)), [])
    results: list[Result] = []
    try:
        for done in in_threads(work, batches, threads):
            results += done
    except NoPathError as error:
        error.sentence += len(results)
        raise
    return finished(results)


def check_threads(threads: int) -> None:
    if not isinstance(threads, int):
        raise TypeError(f"threads must be a whole number, not {type(threads).__name__}")
    if threads < 1:
        raise OptionError(f"threads must be at least 1, not {threads}")


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    if threads == 1:
        yield from map(work, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    shares = shares_of_cores(min(threads, _MAX_THREADS))
    with ThreadPoolExecutor(len(shares), initializer=lambda: keep_to(shares.pop())) as pool:
        yield from pool.map(work, items)
