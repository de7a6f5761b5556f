"""The numbers behind a tagging. Fields named log_... are natural logarithms, as the values of a
long sentence are too small for a float."""

import math
from typing import NamedTuple

START, END = "<s>", "</s>"
ALGORITHMS = ("viterbi", "forward", "backward")

State = tuple[str, ...]  # a tag, or in a trigram model the tag before and the tag


class Factor(NamedTuple):
    """P(outcome | given, previous_word)"""

    # "transition"; "emission", or "score" for an emission that is no probability; or "network" for
    # what a hybrid's network says of the tag `given`, for the word `outcome`.
    kind: str
    outcome: str
    given: State
    previous_word: str | None  # where the model sees it
    value: float


class Step(NamedTuple):
    """One edge of a path."""

    factors: tuple[Factor, ...]  # a transition, an emission, perhaps a network; fewer at the end
    log_so_far: float


class Term(NamedTuple):
    """A cell of the neighbouring column, times the factors of the edge between the two."""

    state: State
    cell: int | None  # its place in that column, if it is shown
    log_source: float
    factors: tuple[Factor, ...]
    log_product: float
    chosen: bool  # by Viterbi, as the backpointer


class Cell(NamedTuple):
    state: State
    log_value: float
    posterior: float | None  # None if the sentence has no path
    on_path: bool
    terms: tuple[Term, ...]  # the largest of those whose maximum or sum is the value
    other_terms: int
    log_other_terms: float  # their maximum or sum


class Column(NamedTuple):
    word: str
    cells: tuple[Cell, ...]
    other_cells: int


class Feature(NamedTuple):
    """A row of a guess: a feature's weights, or the probabilities given an ending."""

    text: str  # with a {} for each of `parts`
    parts: tuple[str, ...]
    values: tuple[float, ...]  # one for each of the guess's tags


class Guess(NamedTuple):
    position: int
    word: str
    tags: dict[str, float]  # the likeliest, and the one on the best path
    features: list[Feature]
    by_weights: bool


class Tally(NamedTuple):
    """The counts behind a factor: C(given, outcome) / C(given), where that is how it was made."""

    factor: Factor
    together: float
    total: float
    added: tuple[float, int] | None  # by add-k smoothing: k, and the number of outcomes


class Trace(NamedTuple):
    """A sentence's trellis, ready to be shown."""

    words: list[str]
    tags: list[str]  # the best path; empty if there is none
    log_prob: float  # of that path
    log_likelihood: float  # of all paths
    algorithm: str
    columns: tuple[Column, ...]  # the start, a column a word, the end; or up to the dead end
    has_end_state: bool
    path: tuple[Step, ...]
    guesses: tuple[Guess, ...]
    pruned_at: float | None  # the beam, if it dropped anything
    dead_end: str | None  # why there is no path
    posteriors: tuple[dict[str, float], ...]  # of each word's tags; empty if there is no path
    tallies: tuple[Tally, ...]  # for the best path, if the model is made of plain counts
    caseless: tuple[int, ...]  # the words whose case was ignored
    other_casings: dict[str, str]  # unknown words, and the casing that the model does know
    has_all_states: bool  # even those that no path reaches


class Rival(NamedTuple):
    """The best path that gives some words the tags that the user asked about."""

    wanted: dict[int, str]  # by position
    tags: list[str]  # empty if there is no such path
    path: tuple[Step, ...]
    obstacle: Factor | int | None  # a factor that is 0, or the position that no path reaches


class Search(NamedTuple):
    tags: tuple[str, ...]
    edges: int  # how many it scored
    seconds: float


class Enumeration(NamedTuple):
    candidates: list[list[str]]  # each word's tags
    paths: list[tuple[tuple[str, ...], float]]  # tags and log probability, best first
    exhaustive: Search
    viterbi: Search


def log_of(value: float) -> float:
    return math.log(value) if value else -math.inf
