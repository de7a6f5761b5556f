"""What there is to say about a model as a whole."""

from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Summary:
    """Its fields are the keys of `hmmtag info --json`."""

    model: str
    method: str
    column: str | None
    settings: dict[str, Any]
    format_version: int | None  # None for tables in JSON
    tags: tuple[str, ...]
    words: int
    training_tokens: int | None  # None where the model keeps probabilities, not counts
    credit: str | None
    licence: str | None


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
