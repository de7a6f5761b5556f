"""Putting names to the numbers of a trellis. The numbers themselves are the kernel's."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hmmtag.core import checks
from hmmtag.core.block import Block, as_words
from hmmtag.core.tokens import fold
from hmmtag.errors import DataError
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.markov.trace import (
    ALGORITHMS,
    END,
    START,
    Cell,
    Column,
    Factor,
    Guess,
    State,
    Step,
    Term,
    Trace,
    log_of,
)
from hmmtag.trellis.scorer import Scorer
from hmmtag.trellis.snapshot import Reading, Snapshot

MAX_WORDS = 500
_GUESSED_TAGS = 3


def trace_of(decoder: Decoder, words: Iterable[str], algorithm: str, max_states: int) -> Trace:
    checks.choice("algorithm", algorithm, ALGORITHMS)
    max_states = checks.whole_number("max_states", max_states, 1)
    words = as_words(words)
    if not words:
        raise DataError("there are no words to explain")
    if len(words) > MAX_WORDS:
        raise DataError(f"{len(words):,} words are too many to explain. The limit is {MAX_WORDS}.")
    trellis = NamedTrellis(decoder.model, words, decoder.scorer((words,)))
    dead_end = None
    if not trellis.best:
        error = decoder.no_path(words, 0, len(trellis.readings) - 2)
        if algorithm == "backward":  # which has no end to start from
            raise error
        dead_end = str(error)
    end = None if dead_end else trellis.readings[-1][0]
    model, path = decoder.model, trellis.path()
    return Trace(
        list(words),
        trellis.tags(),
        end.viterbi if end else -math.inf,
        end.forward if end else -math.inf,
        algorithm,
        _Columns(trellis, algorithm, max_states).all(),
        decoder.model.has_end_state,
        path,
        tuple(_guesses(decoder, words, trellis.tags())),
        decoder.beam if trellis.snapshot.is_pruned() else None,
        dead_end,
        trellis.posteriors(),
        tuple(filter(None, map(model.tally, (f for step in path for f in step.factors)))),
        tuple(model.caseless_words(Block((words,), model.lexicon.spelling))),
        {} if model.sees_words else _other_casings(model, words),
    )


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
        if word in lexicon.form_ids or word in decoder.allowed:
            continue
        if guessing := decoder.model.guess(block, position, word):
            shares = guessing.shares
            ranked = sorted(range(len(shares)), key=lambda tag: -shares[tag])[:_GUESSED_TAGS]
            taken = [lexicon.tag_ids[tag] for tag in path[position : position + 1]]
            tags = [tag for tag in dict.fromkeys([*ranked, *taken]) if shares[tag]]
            named = {lexicon.tags[tag]: shares[tag] for tag in tags}
            yield Guess(position, words[position], named, guessing.clues(tags), guessing.by_weights)


class NamedTrellis:
    """Column 0 is the start, and column i + 1 is word i. A state is known by its place."""

    def __init__(self, model: MarkovModel, words: Sequence[str], scorer: Scorer) -> None:
        self.model, self.words, self.snapshot = model, words, Snapshot(scorer)
        self.readings = [self.snapshot.column(index) for index in range(len(self.snapshot))]
        self.best: list[int] = []  # [columns] the best path's states; empty if there is none
        if self.readings[-1]:
            self.best = [0]
            for column in reversed(self.readings[1:]):
                self.best.insert(0, column[self.best[0]].back)
        self._names = (*model.lexicon.tags, START)
        self._spelled = model.lexicon.spell_sentence(words)
        self._listed_tags = [model.lexicon.tag_counts(word) for word in self._spelled]

    def tags(self) -> list[str]:
        return [self.state(index, self.best[index])[-1] for index in range(1, len(self.best) - 1)]

    def posteriors(self) -> tuple[dict[str, float], ...]:
        rows: list[dict[str, float]] = []
        for column in self.readings[1:-1] if self.best else ():
            row: dict[str, float] = {}
            rows.append(row)
            for reading in column:
                share = math.exp(reading.forward + reading.backward - self.readings[-1][0].forward)
                tag = self._names[reading.tag]
                row[tag] = min(row.get(tag, 0) + share, 1)
        return tuple(rows)

    def state(self, index: int, place: int) -> State:
        if not 0 < index <= len(self.words):
            return (END if index else START,)
        reading = self.readings[index][place]
        return (self._names[reading.previous_tag], self._names[reading.tag])[-self.model.order :]

    def path(self) -> tuple[Step, ...]:
        steps = []
        for index, place in enumerate(self.best[1:], 1):
            reading = self.readings[index][place]
            edge = self.snapshot.edges(index, place)[reading.back]
            steps.append(Step(self.factors(index, reading.back, place, edge), reading.viterbi))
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
        kind = (
            "score"
            if self.model.sees_words or tag not in self._listed_tags[index - 1]
            else "emission"
        )
        return transition, Factor(kind, self.words[index - 1], given, before, edge[1])


class _Columns:
    """Chooses the cells and terms to show, which keeps a vast trellis cheap to explain."""

    def __init__(self, trellis: NamedTrellis, algorithm: str, limit: int) -> None:
        self._trellis, self._algorithm, self._limit = trellis, algorithm, limit
        self._shown: list[dict[int, int]] = []  # [columns] a state's place -> its cell's
        needed: set[int] = set()  # so that no backpointer, and so no best path, leads out of sight
        for column in reversed(trellis.readings):
            ranked = sorted(
                (place not in needed, -self._importance(reading), place)
                for place, reading in enumerate(column)
            )
            places = sorted(place for _, _, place in ranked[:limit])
            self._shown.insert(0, {place: cell for cell, place in enumerate(places)})
            needed = {column[place].back for place in places}

    def all(self) -> tuple[Column, ...]:
        words = (START, *self._trellis.words, END)
        return tuple(
            Column(
                words[index],
                tuple(self._cell(index, place) for place in shown),
                len(self._trellis.readings[index]) - len(shown),
            )
            for index, shown in enumerate(self._shown)
        )

    def _importance(self, reading: Reading) -> float:
        return reading.forward + (reading.backward if self._trellis.best else 0)

    def _value(self, index: int, place: int) -> float:
        value: float = getattr(self._trellis.readings[index][place], self._algorithm)
        return value

    def _cell(self, index: int, place: int) -> Cell:
        trellis, posterior = self._trellis, None
        reading, backward = trellis.readings[index][place], self._algorithm == "backward"
        if trellis.best:
            share = reading.forward + reading.backward - trellis.readings[-1][0].forward
            posterior = min(math.exp(share), 1.0)
        beside = index + 1 if backward else index - 1
        edges = self._edges_to(beside, index, place)
        products = {
            other: self._value(beside, other) + log_of(transition) + log_of(emission)
            for other, (transition, emission) in edges.items()
        }
        chosen = reading.back if self._algorithm == "viterbi" else None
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
            posterior,
            bool(trellis.best) and trellis.best[index] == place,
            terms,
            len(rest),
            float(combine.reduce([-math.inf, *rest])),
        )

    def _edges_to(self, beside: int, index: int, place: int) -> dict[int, tuple[float, float]]:
        """The edges between a state and those of a neighbouring column."""
        readings, snapshot = self._trellis.readings, self._trellis.snapshot
        if not 0 <= beside < len(readings):
            return {}
        if beside < index:
            return snapshot.edges(index, place)
        return {
            target: snapshot.edges(beside, target)[place]
            for target, reading in enumerate(readings[beside])
            if place in reading.sources
        }
