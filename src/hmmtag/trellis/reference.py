"""Three ways to find the best tagging, in plain Python, written to be read.

All take the same description of a sentence:

- `candidates`: for each word, the tags that it may take, in the order that breaks ties;
- `step(i, history, tag)`: transition x emission for giving word `i` the `tag` after the tags in
  `history`. A last step, with `i` past the last word and `tag` None, ends the sentence;
- `order`: how many previous tags a history holds (1 for a bigram model, 2 for a trigram model).

All return the best tagging and its probability. They multiply plain floats, so they underflow on
long sentences; the compiled kernel does not.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from math import prod

Tags = tuple[str, ...]
Candidates = Sequence[Sequence[str]]
Step = Callable[[int, Tags, str | None], float]


def steps_along(path: Tags, step: Step, order: int) -> Iterator[float]:
    """The factors of one tagging's probability."""
    return (step(i, path[:i][-order:], tag) for i, tag in enumerate((*path, None)))


def all_paths(candidates: Candidates, step: Step, order: int) -> Iterator[tuple[Tags, float]]:
    """Every tagging, with its probability."""
    for path in product(*candidates):
        yield path, prod(steps_along(path, step, order))


def exhaustive_search(candidates: Candidates, step: Step, order: int) -> tuple[Tags, float]:
    return max(all_paths(candidates, step, order), key=lambda scored: scored[1])


def looped_viterbi(candidates: Candidates, step: Step, order: int) -> tuple[Tags, float]:
    """Fill the trellis from left to right, then follow the backpointers."""
    best: dict[Tags, float] = {(): 1.0}  # the best probability of reaching each history
    backpointers: list[dict[Tags, Tags]] = []
    for i, tags in enumerate(candidates):
        column: dict[Tags, float] = {}
        backpointers.append({})
        for tag, history in product(tags, best):
            state = (*history, tag)[-order:]
            probability = best[history] * step(i, history, tag)
            if state not in column or probability > column[state]:
                column[state] = probability
                backpointers[i][state] = history
        best = column

    ended = {history: best[history] * step(len(candidates), history, None) for history in best}
    state = last = max(ended, key=lambda history: ended[history])
    path = []
    for pointers in reversed(backpointers):
        path.append(state[-1])
        state = pointers[state]
    return tuple(reversed(path)), ended[last]


def recursive_viterbi(candidates: Candidates, step: Step, order: int) -> tuple[Tags, float]:
    """The best way to finish depends only on the position and the history, so remember it."""

    @cache
    def best_rest(i: int, history: Tags) -> tuple[Tags, float]:
        if i == len(candidates):
            return (), step(i, history, None)
        choices = []
        for tag in candidates[i]:
            rest, probability = best_rest(i + 1, (*history, tag)[-order:])
            choices.append(((tag, *rest), step(i, history, tag) * probability))
        return max(choices, key=lambda scored: scored[1])

    return best_rest(0, ())
