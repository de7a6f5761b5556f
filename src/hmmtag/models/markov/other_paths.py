"""The paths that lost: the best with given tags, or all of them."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import product

from hmmtag.errors import OptionError, shown
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.explaining import NamedTrellis
from hmmtag.models.markov.model import default_beam
from hmmtag.models.markov.trace import Enumeration, Factor, Rival, Search, log_of
from hmmtag.trellis.reference import Candidates, Step, Tags, exhaustive_search, looped_viterbi

MAX_PATHS = 10_000


def best_rival(decoder: Decoder, words: Sequence[str], wanted: Mapping[int, str]) -> Rival:
    """The best path that gives the words at some positions the wanted tags."""
    forced = [-1] * len(words)
    for position, tag in wanted.items():
        forced[position] = decoder.model.lexicon.tag_id(tag, f"wanted for {shown(words[position])}")
    # The usual beam would drop just the unlikely beginnings that an unlikely tag needs.
    wide = default_beam(len(decoder.model.lexicon.tags), decoder.model.order)
    scorer = decoder.scorer((words,), wide and decoder.beam and max(wide, decoder.beam))
    scorer.force(forced)
    trellis = NamedTrellis(decoder.model, words, scorer)
    obstacle: Factor | int | None = None
    if not trellis.best:
        obstacle = position = len(trellis.readings) - 2
        if position in wanted and not trellis.snapshot.candidate_count(position + 1):
            obstacle = Factor("emission", words[position], (wanted[position],), None, 0)
    return Rival(dict(wanted), trellis.tags(), trellis.path(), obstacle)


def enumerate_paths(decoder: Decoder, words: Sequence[str]) -> Enumeration:
    """Score every path over the words' candidates, and race that search against Viterbi's."""
    names, order, scorer = decoder.model.lexicon.tags, decoder.model.order, decoder.scorer((words,))
    ids = [scorer.candidate_tags(0, position) for position in range(len(words))]
    if (count := math.prod(map(len, ids))) > MAX_PATHS:
        raise OptionError(
            f"these words' candidate tags make {_roughly(count)} paths, too many to list. The "
            f"limit is {MAX_PATHS:,}: try fewer words, or limit their tags with --lexicon."
        )
    candidates = [[names[tag] for tag in own] for own in ids]
    edges = _edges(decoder, words, ids)
    scored = [
        (path, sum(log_of(edges.get(key, 0)) for key in _edge_keys(path, order)))
        for path in product(*candidates)
    ]

    def timed(search: Callable[[Candidates, Step, int], tuple[Tags, float]]) -> Search:
        calls = 0

        def step(position: int, history: Tags, tag: str | None) -> float:
            nonlocal calls
            calls += 1
            return edges.get((position, history, tag), 0)

        started = time.perf_counter()
        best, _ = search(candidates, step, order)
        return Search(best, calls, time.perf_counter() - started)

    ranked = sorted(scored, key=lambda each: -each[1])
    return Enumeration(candidates, ranked, timed(exhaustive_search), timed(looped_viterbi))


def _edges(
    decoder: Decoder, words: Sequence[str], candidates: list[list[int]]
) -> dict[tuple[int, Tags, str | None], float]:
    """Every transition x emission among the candidates, by the arguments of `reference.Step`."""
    scorer = decoder.scorer((words,), 0)
    scorer.restrict(candidates)
    trellis, edges = NamedTrellis(decoder.model, words, scorer), {}
    for position, column in enumerate(trellis.readings[1:]):
        for place, reading in enumerate(column):
            tag = decoder.model.lexicon.tags[reading.tag] if position < len(words) else None
            for source, edge in trellis.snapshot.edges(position + 1, place).items():
                history = trellis.state(position, source)[-position:] if position else ()
                edges[position, history, tag] = math.prod(edge)
    return edges


def _edge_keys(path: Tags, order: int) -> list[tuple[int, Tags, str | None]]:
    return [(index, path[:index][-order:], tag) for index, tag in enumerate((*path, None))]


def _roughly(count: int) -> str:
    digits = math.log10(count)
    return f"{count:,}" if digits < 18 else f"about {10 ** (digits % 1):.1f}e{int(digits)}"
