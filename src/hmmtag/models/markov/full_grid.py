"""The trellis as textbooks draw it: a cell for every state at every word, zeros and all.

Tagging builds only the states that some path reaches. Their Viterbi and forward values are taken
from it, and those of the other states are 0. A backward value does not depend on how a state is
reached, so those are computed here, for all states.
"""

import math
from functools import lru_cache
from itertools import product

import numpy as np

from hmmtag.core.arrays import Floats
from hmmtag.models.markov.model import MarkovModel
from hmmtag.trellis.scorer import Scorer
from hmmtag.trellis.snapshot import Snapshot, Values

NO_BACKPOINTER = -1
History = tuple[int, ...]  # a state, as the ids of its tags


class FullGrid:
    """It is read like a `Snapshot`. The scorer must not prune."""

    def __init__(self, model: MarkovModel, scorer: Scorer) -> None:
        self._scorer, self._order = scorer, model.order
        self._boundary = boundary = len(model.lexicon.tags)
        self._states: list[list[History]] = [[(boundary,) * model.order]]  # [columns][states]
        for length in range(1, scorer.block.word_count + 1):
            start = (boundary,) * (model.order - length)
            tags = product(range(boundary), repeat=min(length, model.order))
            self._states.append([(*start, *own) for own in tags])
        self._states.append([(boundary,)])
        self._factors_into = lru_cache(3)(self._factors_into_column)
        self.edges = lru_cache(2 * max(map(len, self._states)))(self._edges)

    def values(self) -> list[list[Values]]:
        reached, backward = Snapshot(self._scorer).values(), self._backward()
        columns: list[list[Values]] = []
        places_before: list[int] = []  # of the snapshot's states of the previous column
        for index, states in enumerate(self._states):
            column = []
            for place, state in enumerate(states):
                tags = state[-1], state[0]
                sources = self._sources(index, place)
                beta = backward[index][place]
                column.append(Values(*tags, NO_BACKPOINTER, sources, -math.inf, -math.inf, beta))
            place_of = {state: place for place, state in enumerate(states)}
            own = reached[index] if index < len(reached) else []
            places = [place_of[(each.previous_tag, each.tag)[-len(states[0]) :]] for each in own]
            for place, each in zip(places, own, strict=True):
                back = places_before[each.back] if index else NO_BACKPOINTER
                column[place] = column[place]._replace(
                    back=back, viterbi=each.viterbi, forward=each.forward
                )
            columns.append(column)
            places_before = places
        return columns

    def is_pruned(self) -> bool:
        return False

    def _sources(self, index: int, place: int) -> range:
        """In a trigram model, the pair (b, c) follows only the pairs that end in b."""
        count = len(self._states[index - 1]) if index else 0
        if self._order == 1 or not 1 < index < len(self._states) - 1:
            return range(count)
        return range(place // self._boundary, count, self._boundary)

    def _edges(self, index: int, place: int) -> dict[int, tuple[float, float]]:
        """{source: (transition, emission)} for the edges into a state of a column."""
        factors = self._factors_into(index)
        into = factors[:, place % factors.shape[1]].tolist()
        return {source: tuple(into[source]) for source in self._sources(index, place)}

    def _factors_into_column(self, index: int) -> Floats:
        """[states of the column before][tags][transition, emission]"""
        histories = [(state[0], state[-1]) for state in self._states[index - 1]]
        return self._scorer.all_edges(index - 1, histories)

    def _backward(self) -> list[list[float]]:
        """[columns][states] log β, where β(s) = Σ over tags t of edge(s, t) · β(s then t)."""
        columns = [np.zeros(1)]
        for index in range(len(self._states) - 1, 0, -1):
            with np.errstate(divide="ignore"):
                edges = np.log(self._factors_into(index)).sum(axis=2)
            after = columns[-1].reshape(-1, edges.shape[1])  # [a source's last tag, or 1][tags]
            columns.append(np.logaddexp.reduce(edges + np.resize(after, edges.shape), axis=1))
        return [column.tolist() for column in reversed(columns)]
