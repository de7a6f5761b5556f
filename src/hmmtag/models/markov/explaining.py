"""Putting names to the numbers of a trellis, and finding the paths that lost."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product

import numpy as np

from hmmtag.core import checks
from hmmtag.core.block import Block, as_words
from hmmtag.core.tokens import fold
from hmmtag.errors import DataError, OptionError, shown
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.full_grid import FullGrid
from hmmtag.models.markov.model import MarkovModel, default_beam
from hmmtag.models.markov.trace import (
    ALGORITHMS,
    END,
    START,
    Cell,
    Column,
    Enumeration,
    Factor,
    Guess,
    Rival,
    Search,
    State,
    Step,
    Term,
    Trace,
    log_of,
)
from hmmtag.trellis.reference import Tags, exhaustive_search, looped_viterbi, steps_along
from hmmtag.trellis.scorer import Scorer
from hmmtag.trellis.snapshot import Snapshot, Values

MAX_WORDS = 500
_GUESSED_TAGS = 3

MAX_PATHS = 10_000
_MAX_DRAWN_EDGES = 250_000  # of a full grid
_CELL_DIGITS = 13  # past these, a value that went through a logarithm is only rounding error


def trace_of(
    decoder: Decoder,
    words: Iterable[str],
    algorithm: str,
    max_states: int,
    all_states: bool = False,
) -> Trace:
    checks.choice("algorithm", algorithm, ALGORITHMS)
    max_states = checks.whole_number("max_states", max_states, 1)
    words = as_words(words)
    if not words:
        raise DataError("there are no words to explain")
    if len(words) > MAX_WORDS:
        raise DataError(f"{len(words):,} words are too many to explain. The limit is {MAX_WORDS}.")
    if checks.flag("all_states", all_states):
        _check_grid_size(decoder.model, len(words))
    scorer = decoder.scorer((words,), 0 if all_states else None)
    trellis = NamedTrellis(decoder.model, words, scorer, all_states)
    dead_end = None
    if not trellis.best:
        error = decoder.model.no_path(words, 0, trellis.dead_end())
        if algorithm == "backward" and not all_states:  # it has no end to start from
            raise error
        dead_end = str(error)
    end = None if dead_end else trellis.columns[-1][0]
    model, path = decoder.model, trellis.path()
    return Trace(
        list(words),
        trellis.tags(),
        end.viterbi if end else -math.inf,
        end.forward if end else -math.inf,
        algorithm,
        _ShownColumns(trellis, algorithm, max_states).all(),
        decoder.model.has_end_state,
        path,
        tuple(_guesses(decoder, words, trellis.tags())),
        decoder.model.beam if trellis.snapshot.is_pruned() else None,
        dead_end,
        trellis.posteriors(),
        tuple(filter(None, map(model.tally, (f for step in path for f in step.factors)))),
        tuple(model.caseless_words(Block((words,), model.lexicon.spelling))),
        {} if model.sees_words else _other_casings(model, words),
        all_states,
    )


def _check_grid_size(model: MarkovModel, length: int) -> None:
    tag_count = len(model.lexicon.tags)
    if length * tag_count ** (model.order + 1) > _MAX_DRAWN_EDGES:
        raise OptionError(
            f"this model has {tag_count**model.order:,} states at each word, too many to draw in "
            "full for this sentence. Try fewer words or a bigram model, or raise --max-states."
        )


def cell_values(
    decoder: Decoder, words: Sequence[str], algorithm: str, all_states: bool
) -> list[dict[str | State, float]]:
    """For each word, {state: value}. A model that prunes gives only the states that it kept."""
    model = decoder.model
    prunes = model.beam or default_beam(len(model.lexicon.tags), model.order)
    scorer = decoder.scorer((words,), 0 if all_states else None)
    trellis = NamedTrellis(model, words, scorer, all_states or not prunes)
    table: list[dict[str | State, float]] = [{} for _ in words]
    for index, column in enumerate(trellis.columns[1 : len(words) + 1], 1):
        for place, values in enumerate(column):
            state, value = trellis.state(index, place), np.exp(getattr(values, algorithm))
            key = state if model.order > 1 else state[0]
            table[index - 1][key] = float(f"{value:.{_CELL_DIGITS}g}")
    return table


def _other_casings(model: MarkovModel, words: Sequence[str]) -> dict[str, str]:
    find = model.lexicon.find
    return {
        word: other
        for word in words
        for other in (word.upper(), word.title(), word.lower())
        if find(word) is None and find(other) is not None
    }


def _guesses(decoder: Decoder, words: Sequence[str], path: Sequence[str]) -> Iterator[Guess]:
    lexicon = decoder.model.lexicon
    block = Block((words,), lexicon.spelling)
    for position, word in enumerate(lexicon.spell_sentence(words)):
        if word in lexicon.vocabulary or word in decoder.terms.allowed:
            continue
        taken = path[position : position + 1]
        model = decoder.model
        if guess := guess_at(model, block, position, words[position], word, _GUESSED_TAGS, taken):
            yield guess


def guess_at(
    model: MarkovModel,
    block: Block,
    position: int,
    word: str,
    form: str,
    most: int,
    also: Sequence[str] = (),
) -> Guess | None:
    """The `most` likeliest tags of an unknown word, and `also` these. `form` is it, respelled."""
    if not (guessing := model.guess(block, position, form)):
        return None
    lexicon, shares = model.lexicon, guessing.shares
    ranked = sorted(range(len(shares)), key=lambda tag: -shares[tag])[:most]
    wanted = [*ranked, *(lexicon.tag_ids[tag] for tag in also)]
    tags = [tag for tag in dict.fromkeys(wanted) if shares[tag]]
    named = {lexicon.tags[tag]: shares[tag] for tag in tags}
    return Guess(position, word, named, guessing.features(tags), guessing.by_weights)


class NamedTrellis:
    """Column 0 is the start, and column i + 1 is word i. A state is known by its place."""

    def __init__(
        self, model: MarkovModel, words: Sequence[str], scorer: Scorer, all_states: bool = False
    ) -> None:
        self.model, self.words, self.has_all_states = model, words, all_states
        self.snapshot = FullGrid(model, scorer) if all_states else Snapshot(scorer)
        self.columns, self._scorer = self.snapshot.values(), scorer
        self.best: list[int] = []  # [columns] the best path's states; empty if there is none
        if _is_reached(self.columns[-1]):
            self.best = [0]
            for column in reversed(self.columns[1:]):
                self.best.insert(0, column[self.best[0]].back)
        self._names = (*model.lexicon.tags, START)
        self._spelled = model.lexicon.spell_sentence(words)
        self._listed_tags = [model.lexicon.tag_counts(word) for word in self._spelled]

    def tags(self) -> list[str]:
        return [self.state(index, self.best[index])[-1] for index in range(1, len(self.best) - 1)]

    def dead_end(self) -> int:
        """The first position that no path reaches."""
        return [*map(_is_reached, self.columns)].index(False) - 1

    def posterior(self, values: Values) -> float:
        return min(math.exp(values.forward + values.backward - self.columns[-1][0].forward), 1.0)

    def posteriors(self) -> tuple[dict[str, float], ...]:
        rows: list[dict[str, float]] = []
        for column in self.columns[1:-1] if self.best else ():
            row: dict[str, float] = {}
            for values in column:
                tag = self._names[values.tag]
                row[tag] = min(row.get(tag, 0) + self.posterior(values), 1)
            rows.append(row)
        return tuple(rows)

    def state(self, index: int, place: int) -> State:
        if not 0 < index <= len(self.words):
            return (END if index else START,)
        values = self.columns[index][place]
        return (self._names[values.previous_tag], self._names[values.tag])[-self.model.order :]

    def path(self) -> tuple[Step, ...]:
        steps = []
        for index, place in enumerate(self.best[1:], 1):
            values = self.columns[index][place]
            edge = self.snapshot.edges(index, place)[values.back]
            steps.append(Step(self.factors(index, values.back, place, edge), values.viterbi))
        return tuple(steps)

    def factors(
        self, index: int, source: int, place: int, edge: tuple[float, float]
    ) -> tuple[Factor, ...]:
        """Name an edge into a state of a column."""
        history, tag = self.state(index - 1, source), self.state(index, place)[-1]
        before = fold(self._spelled[index - 2]) if self.model.sees_words and index > 1 else None
        transition = Factor("transition", tag, history, before, edge[0])
        if index > len(self.words):
            return (transition,) if self.model.has_end_state else ()
        given = (history[-1], tag) if self.model.sees_words else (tag,)
        # A guess, or a tag that a user's lexicon insists on, is in no table of probabilities.
        tag_id, unseen = self.model.lexicon.tag_ids[tag], self.model.unseen_emissions
        is_unseen = edge[1] == (0 if unseen is None else unseen[tag_id])
        is_listed = not self.model.sees_words and (is_unseen or tag in self._listed_tags[index - 1])
        kind = "emission" if is_listed else "score"
        word = self.words[index - 1]
        network = self._scorer.network_factor(index - 1, tag_id)
        if not network:
            return transition, Factor(kind, word, given, before, edge[1])
        counted = Factor(kind, word, given, before, edge[1] / network)
        return transition, counted, Factor("network", word, (tag,), None, network)


def _is_reached(column: list[Values]) -> bool:
    return any(values.forward > -math.inf for values in column)


class _ShownColumns:
    """Chooses the cells and terms to show, which keeps a vast trellis cheap to explain."""

    def __init__(self, trellis: NamedTrellis, algorithm: str, limit: int) -> None:
        self._trellis, self._algorithm, self._limit = trellis, algorithm, limit
        self._shown: list[dict[int, int]] = []  # [columns] a state's place -> its cell's
        needed: set[int] = set()  # so that no backpointer, and so no best path, leads out of sight
        for column in reversed(trellis.columns):
            ranked = sorted(
                (place not in needed, -self._importance(values), place)
                for place, values in enumerate(column)
            )
            kept = ranked if trellis.has_all_states else ranked[:limit]
            places = sorted(place for _, _, place in kept)
            self._shown.insert(0, {place: cell for cell, place in enumerate(places)})
            needed = {column[place].back for place in places}

    def all(self) -> tuple[Column, ...]:
        words = (START, *self._trellis.words, END)
        return tuple(
            Column(
                words[index],
                tuple(self._cell(index, place) for place in shown),
                len(self._trellis.columns[index]) - len(shown),
            )
            for index, shown in enumerate(self._shown)
        )

    def _importance(self, values: Values) -> float:
        return values.forward + (values.backward if self._trellis.best else 0)

    def _value(self, index: int, place: int) -> float:
        value: float = getattr(self._trellis.columns[index][place], self._algorithm)
        return value

    def _cell(self, index: int, place: int) -> Cell:
        trellis, backward = self._trellis, self._algorithm == "backward"
        values = trellis.columns[index][place]
        beside = index + 1 if backward else index - 1
        edges = self._edges_to(beside, index, place)
        products = {
            other: self._value(beside, other) + log_of(transition) + log_of(emission)
            for other, (transition, emission) in edges.items()
        }
        chosen = values.back if self._algorithm == "viterbi" else None
        ranked = sorted(products, key=lambda other: (other != chosen, -products[other]))
        terms = tuple(
            Term(
                trellis.state(beside, other),
                self._shown[beside].get(other),
                self._value(beside, other),
                trellis.factors(beside, place, other, edges[other])
                if backward
                else trellis.factors(index, other, place, edges[other]),
                products[other],
                other == chosen,
            )
            for other in sorted(ranked[: self._limit])
        )
        combine = np.maximum if self._algorithm == "viterbi" else np.logaddexp
        rest = [products[other] for other in ranked[self._limit :]]
        return Cell(
            trellis.state(index, place),
            self._value(index, place),
            trellis.posterior(values) if trellis.best else None,
            bool(trellis.best) and trellis.best[index] == place,
            terms,
            len(rest),
            float(combine.reduce([-math.inf, *rest])),
        )

    def _edges_to(self, beside: int, index: int, place: int) -> dict[int, tuple[float, float]]:
        """The edges between a state and those of a neighbouring column."""
        columns, snapshot = self._trellis.columns, self._trellis.snapshot
        if not 0 <= beside < len(columns):
            return {}
        if beside < index:
            return snapshot.edges(index, place)
        return {
            target: snapshot.edges(beside, target)[place]
            for target, values in enumerate(columns[beside])
            if place in values.sources
        }


def best_rival(decoder: Decoder, words: Sequence[str], wanted: Mapping[int, str]) -> Rival:
    """The best path that gives the words at some positions the wanted tags."""
    forced = [-1] * len(words)
    for position, tag in wanted.items():
        forced[position] = decoder.model.lexicon.tag_id(tag, f"wanted for {shown(words[position])}")
    # The usual beam would drop just the unlikely beginnings that an unlikely tag needs.
    model = decoder.model
    wide = default_beam(len(model.lexicon.tags), model.order)
    scorer = decoder.scorer((words,), wide and model.beam and max(wide, model.beam))
    scorer.force(forced)
    trellis = NamedTrellis(decoder.model, words, scorer)
    obstacle: Factor | int | None = None
    if not trellis.best:
        obstacle = position = trellis.dead_end()
        if position in wanted and not scorer.candidate_scores(position):
            obstacle = Factor("emission", words[position], (wanted[position],), None, 0)
    return Rival(dict(wanted), trellis.tags(), trellis.path(), obstacle)


def enumerate_paths(decoder: Decoder, words: Sequence[str]) -> Enumeration:
    """Score every path over the words' candidates, and race that search against Viterbi's."""
    names, order, scorer = decoder.model.lexicon.tags, decoder.model.order, decoder.scorer((words,))
    ids = [scorer.candidate_scores(position) for position in range(len(words))]
    if (count := math.prod(map(len, ids))) > MAX_PATHS:
        raise OptionError(
            f"these words' candidate tags make {_roughly(count)} paths, too many to list. The "
            f"limit is {MAX_PATHS:,}: try fewer words, or limit their tags with --lexicon."
        )
    candidates = [[names[tag] for tag in own] for own in ids]
    tag_ids = {tag: at for at, tag in enumerate([*names, None])}  # None is beyond the sentence

    @cache  # so that the race times the searches, and not the model
    def edge(position: int, history: Tags, tag: str | None) -> float:
        before, previous = (None, None, *history)[-2:]
        return scorer.edge(position, tag_ids[before], tag_ids[previous], tag_ids[tag])

    scored = [
        (path, sum(map(log_of, steps_along(path, edge, order)))) for path in product(*candidates)
    ]

    def timed(search: Callable[..., tuple[Tags, float]]) -> Search:
        calls = 0

        def step(position: int, history: Tags, tag: str | None) -> float:
            nonlocal calls
            calls += 1
            return edge(position, history, tag)

        started = time.perf_counter()
        best, _ = search(candidates, step, order)
        return Search(best, calls, time.perf_counter() - started)

    ranked = sorted(scored, key=lambda each: -each[1])
    return Enumeration(candidates, ranked, timed(exhaustive_search), timed(looped_viterbi))


def _roughly(count: int) -> str:
    digits = math.log10(count)
    return f"{count:,}" if digits < 18 else f"about {10 ** (digits % 1):.1f}e{int(digits)}"
