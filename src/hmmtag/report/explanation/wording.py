"""A trellis's notes and sums, in the words that terminal and page share."""

from collections.abc import Iterator
from typing import NamedTuple

from hmmtag.models.markov.trace import Cell, Trace, log_of
from hmmtag.report.drawing.lettering import counted
from hmmtag.report.explanation.notation import (
    SYMBOLS,
    Write,
    factor_name,
    from_log,
    name,
    quoted,
    share,
    state_name,
)

SURE = 0.9  # a posterior
_MOST_FIXED_ROWS = 12
_MEANINGS = {
    "viterbi": "the probability of the best path from the start into its state",
    "forward": "the sum over all paths from the start into its state",
    "backward": "the sum over all paths from its state to the end",
}


class Decision(NamedTuple):
    """A word's tag on the best path and the likeliest other, with their posteriors."""

    position: int
    tag: str
    share: float
    rival: str | None
    rival_share: float

    @property
    def is_doubtful(self) -> bool:
        return self.share < SURE


class Line(NamedTuple):
    formula: str
    figures: str
    chosen: bool = False


class Arithmetic(NamedTuple):
    title: str
    lines: list[Line]


def heading(trace: Trace) -> str:
    algorithm = trace.algorithm
    return f"{algorithm.title()} trellis. A cell's {SYMBOLS[algorithm]} is {_MEANINGS[algorithm]}."


def shown_columns(trace: Trace) -> range:
    """Without an end state, the last column only gathers the paths, and is not drawn."""
    return range(min(len(trace.columns), len(trace.words) + 1 + trace.has_end_state))


def fixed_rows(trace: Trace) -> dict[tuple[str, ...], int]:
    """A row for each state, as in a textbook; empty if most of that grid would be blank."""
    columns = trace.columns[1 : len(trace.words) + 1]
    states = sorted({cell.state for column in columns for cell in column.cells})
    tallest = max(len(column.cells) for column in columns)
    if len(states) > min(_MOST_FIXED_ROWS, 2 * tallest) or any(len(state) > 1 for state in states):
        return {}
    return {state: row for row, state in enumerate(states)}


def notes(trace: Trace, names_factors: bool = True) -> Iterator[str]:
    """What a reader must know so as not to misread the trellis."""
    cells = [cell for column in trace.columns for cell in column.cells]
    factors = [factor for cell in cells for term in cell.terms for factor in term.factors]
    if any(len(cell.state) > 1 for cell in cells):
        yield "A state is a pair of tags: the previous word's, then this word's."
    if names_factors and any(factor.previous_word is not None for factor in factors):
        yield "This model's factors also see the previous word, quoted after the comma."
    if any(factor.kind == "score" for factor in factors):
        yield (
            "An emission written score(…) includes a guess from the word's spelling, so it and "
            "its products rank paths but are not true probabilities."
            if names_factors
            else "The values include guesses from spelling, so they are scores."
        )
    if trace.caseless:
        words = ", ".join(quoted(trace.words[at]) for at in trace.caseless[:5])
        if len(trace.caseless) == len(trace.words) > 2:
            yield "Case was ignored, as the sentence is all in capitals, title case or lower case."
        else:
            yield f"Case was ignored for {words}: a capital there may only mark a beginning."
    for word, other in trace.other_casings.items():
        yield f"Case matters to this model: it knows {quoted(other)}, but not {quoted(word)}."
    if trace.pruned_at:
        yield (
            f"Pruning (beam {trace.pruned_at:g}) dropped unlikely states, as it does in "
            "tagging; --beam 0 turns it off."
        )
    if hidden := sum(column.other_cells for column in trace.columns):
        yield f"Not shown, but computed: {counted(hidden, 'more state')}; --max-states shows more."
    if trace.algorithm == "backward":
        yield "States that no path from the start reaches are left out."


def decisions(trace: Trace) -> list[Decision]:
    """One for each word, or none if there is no path."""
    found = []
    for position, (tag, row) in enumerate(zip(trace.tags, trace.posteriors, strict=True)):
        rival = max((other for other in row if other != tag), key=row.__getitem__, default=None)
        found.append(Decision(position, tag, row[tag], rival, row[rival] if rival else 0))
    return found


def closest_decision(trace: Trace) -> Decision | None:
    contested = [each for each in decisions(trace) if each.rival_share]
    return min(contested, key=lambda each: each.share - each.rival_share, default=None)


def summary(trace: Trace) -> str:
    if trace.dead_end:
        return trace.dead_end[0].upper() + trace.dead_end[1:]
    if (closest := closest_decision(trace)) is None:
        return "No word had a second tag worth considering."
    return (
        f"The closest decision is {quoted(trace.words[closest.position])}: {name(closest.tag)} "
        f"{share(closest.share)}, against {name(closest.rival or '')} {share(closest.rival_share)}."
    )


def arithmetic(trace: Trace, index: int, cell: Cell, write: Write = from_log) -> Arithmetic:
    """How a cell of a column got its value."""
    symbol, value = SYMBOLS[trace.algorithm], write(cell.log_value)
    backward, viterbi = trace.algorithm == "backward", trace.algorithm == "viterbi"
    title = f"{symbol}{index}({state_name(cell.state)}) = {value}"
    if backward and not cell.terms and cell.log_value < 0:
        return Arithmetic(f"{title}, as it leads to no state of the next column", [])
    if backward and not any(term.factors for term in cell.terms):
        return Arithmetic(f"{title}, as nothing is left to emit", [])
    if not cell.terms:
        return Arithmetic(f"{title}, as every path starts here", [])
    if not cell.terms[0].factors:
        title = f"{'The best path' if viterbi else 'All paths'} = {value}"
    lines = []
    for term in cell.terms:
        source = f"{symbol}{index + 1 if backward else index - 1}({state_name(term.state)})"
        parts = [(factor_name(factor), write(log_of(factor.value))) for factor in term.factors]
        if index != (len(trace.columns) - 2 if backward else 1):  # else the source is just 1
            parts.insert(len(parts) if backward else 0, (source, write(term.log_source)))
        formula, figures = (" × ".join(side) for side in zip(*parts, strict=True))
        result = f" = {write(term.log_product)}" * (len(parts) > 1)
        lines.append(Line(formula, figures + result, term.chosen))
    if cell.other_terms:
        rest = f"the {'largest' if viterbi else 'sum'} of {cell.other_terms:,} more"
        lines.append(Line(rest, write(cell.log_other_terms)))
    if len(lines) > 1:
        title += ", the largest of" if viterbi else ", the sum of"
    return Arithmetic(title, lines)


def tagged(words: list[str], tags: list[str]) -> str:
    return " ".join(f"{name(word)}/{name(tag)}" for word, tag in zip(words, tags, strict=True))
