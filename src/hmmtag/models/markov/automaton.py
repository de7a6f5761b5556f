"""An HMM as a weighted automaton, cut down to what a picture can hold."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from hmmtag.core.arrays import Floats
from hmmtag.models.markov.model import MarkovModel

_MAX_STATES = 12
_MAX_ARCS = 36  # which is all the arcs of five states
_EMISSIONS = 4
_WALK_STEPS, _WALK_WIDTH = 20, 50

Rows = Callable[[int], Floats]  # a tag, or the start -> P(next tag), the end last


class Node(NamedTuple):
    name: str
    emissions: list[tuple[str, float]]  # the likeliest, best first
    other_emissions: int
    is_boundary: bool = False


class Arc(NamedTuple):
    source: int  # among the nodes
    target: int
    probability: float


@dataclass(frozen=True)
class Automaton:
    """An HMM as a graph. The first node is the start; the end, if there is one, is the last."""

    nodes: list[Node]
    arcs: list[Arc]
    notes: list[str]  # what was left out or simplified


def automaton_of(model: MarkovModel) -> Automaton:
    boundary, (row, notes) = len(model.lexicon.tags), _bigram_rows(model)
    tags = _busiest_tags(row, boundary)
    nodes = [Node("start", [], 0, is_boundary=True), *(_node(model, tag) for tag in tags)]
    if model.has_end_state:
        nodes.append(Node("end", [], 0, is_boundary=True))
    arcs = [
        Arc(source, target, float(probability))
        for source, tag in enumerate([boundary, *tags])
        for target, probability in enumerate(row(tag)[[*tags, boundary]][: len(nodes) - 1], 1)
        if probability
    ]
    kept = _strongest(arcs)
    if len(tags) < boundary:
        notes.append(f"These are the {len(tags)} most visited of {boundary:,} states.")
    if len(kept) < len(arcs):
        notes.append(
            f"Only the strongest {len(kept)} of their {len(arcs)} arcs are drawn, counting each "
            "state's best way in and out."
        )
    return Automaton(nodes, kept, notes)


def _bigram_rows(model: MarkovModel) -> tuple[Rows, list[str]]:
    """The rows to draw, and a note if they are not the model's own."""
    boundary, trigrams, transitions = len(model.lexicon.tags), model.trigrams, model.transitions
    if transitions and (model.order == 1 or trigrams is None):
        note = "This is a trigram model. The arcs are its transitions after the first word."
        rows = cache(lambda tag: transitions.row(tag, boundary))
        return rows, [note] * (model.order == 2)
    assert trigrams is not None
    counts = trigrams if model.has_end_state else trigrams.where(trigrams.tag < boundary)

    @cache
    def relative_frequencies(tag: int) -> Floats:
        after = counts.where(counts.previous == tag)
        return np.bincount(after.tag, after.count, boundary + 1) / max(after.count.sum(), 1.0)

    return relative_frequencies, [
        "The model sees more context than one tag. The arcs are tag-bigram probabilities, "
        "counted in its training text."
    ]


def _busiest_tags(row: Rows, boundary: int) -> list[int]:
    """By expected visits in a walk from the start. Following only its likeliest branches keeps
    this cheap for thousands of tags."""
    visits, now = np.zeros(boundary), row(boundary)[:-1]
    for _ in range(_WALK_STEPS):
        visits += now
        now = np.sum([now[tag] * row(int(tag))[:-1] for tag in np.argsort(-now)[:_WALK_WIDTH]], 0)
    return sorted(np.argsort(-visits, kind="stable")[:_MAX_STATES].tolist())


def _node(model: MarkovModel, tag: int) -> Node:
    lexicon = model.lexicon
    entries = np.flatnonzero(lexicon.tag == tag)
    shares = model.emissions[entries]
    best = np.argsort(-shares, kind="stable")[:_EMISSIONS]
    emissions = [(lexicon.forms[lexicon.form[entries[at]]], float(shares[at])) for at in best]
    return Node(model.lexicon.tags[tag], emissions, len(entries) - len(best))


def _strongest(arcs: list[Arc]) -> list[Arc]:
    rising = sorted(arcs, key=lambda arc: arc.probability)
    # So that no state is stranded. In each dict, the last arc given for a key stays.
    ways_out = {arc.source: arc for arc in rising if arc.source != arc.target}
    ways_in = {arc.target: arc for arc in rising if arc.source != arc.target}
    ranked = dict.fromkeys([*ways_out.values(), *ways_in.values(), *reversed(rising)])
    return sorted(list(ranked)[:_MAX_ARCS])
