"""An explanation's sentences, sums and tables, in the words that terminal and page share."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hmmtag.drawing.lettering import counted
from hmmtag.explanation.notation import (
    SYMBOLS,
    factor_name,
    from_log,
    name,
    number,
    quoted,
    share,
    state_name,
)
from hmmtag.explanation.records import Cell, Enumeration, Factor, Guess, Rival, Trace

_MOST_FIXED_ROWS = 12
_MEANINGS = {
    "viterbi": "the probability of the best path from the start into its state",
    "forward": "the sum over all paths from the start into its state",
    "backward": "the sum over all paths from its state to the end",
}


class Table(NamedTuple):
    title: str
    headers: list[str]
    rows: list[list[str]]
    align: str


class Line(NamedTuple):
    formula: str
    figures: str
    chosen: bool = False


class Arithmetic(NamedTuple):
    title: str
    lines: list[Line]


Section = list[Table | str]


def heading(trace: Trace) -> str:
    algorithm = trace.algorithm
    return f"{algorithm.title()} trellis. A cell's {SYMBOLS[algorithm]} is {_MEANINGS[algorithm]}."


def shown_columns(trace: Trace, length: int) -> range:
    """Without an end state, the last column only gathers the paths, and is not drawn."""
    return range(min(len(trace.columns), length + 1 + trace.has_end_state))


def fixed_rows(trace: Trace, length: int) -> dict[tuple[str, ...], int]:
    """A row for each state, as in a textbook; empty if most of that grid would be blank."""
    columns = trace.columns[1 : length + 1]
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
    if trace.pruned_at:
        yield (
            f"Pruning (beam {trace.pruned_at:g}) dropped unlikely states, as it does in "
            "tagging; --beam 0 turns it off."
        )
    if hidden := sum(column.other_cells for column in trace.columns):
        yield f"Not shown, but computed: {counted(hidden, 'more state')}; --max-states shows more."
    if trace.algorithm == "backward":
        yield "States that no path from the start reaches are left out."


def arithmetic(trace: Trace, index: int, cell: Cell) -> Arithmetic:
    """How a cell of a column got its value."""
    symbol, value = SYMBOLS[trace.algorithm], from_log(cell.log_value)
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
        parts = [(factor_name(factor), number(factor.value)) for factor in term.factors]
        if index != (len(trace.columns) - 2 if backward else 1):  # else the source is just 1
            parts.insert(len(parts) if backward else 0, (source, from_log(term.log_source)))
        formula, figures = (" × ".join(side) for side in zip(*parts, strict=True))
        result = f" = {from_log(term.log_product)}" * (len(parts) > 1)
        lines.append(Line(formula, figures + result, term.chosen))
    if cell.other_terms:
        rest = f"the {'largest' if viterbi else 'sum'} of {cell.other_terms:,} more"
        lines.append(Line(rest, from_log(cell.log_other_terms)))
    if len(lines) > 1:
        title += ", the largest of" if viterbi else ", the sum of"
    return Arithmetic(title, lines)


def tagged(words: list[str], tags: list[str]) -> str:
    return " ".join(f"{name(word)}/{name(tag)}" for word, tag in zip(words, tags, strict=True))


def result_section(trace: Trace) -> Section:
    rows = [
        [
            f"× {factor_name(factor)}",
            number(factor.value),
            from_log(step.log_so_far) if factor is step.factors[-1] else "",
        ]
        for step in trace.path
        for factor in step.factors
    ]
    if not rows:
        return []
    rows[0][0] = rows[0][0].replace("×", " ", 1)
    best, total = trace.log_prob, trace.log_likelihood
    title = f"Best path: {tagged(trace.words, trace.tags)}"
    return [
        Table(title, ["  factor", "value", "product"], rows, "<<<"),
        f"The best path has {from_log(best)}. All paths together have {from_log(total)}, "
        f"so its share is {share(math.exp(best - total))}.",
    ]


def guess_section(guess: Guess) -> Section:
    style = "{:+.2f}" if guess.by_weights else "{:.3f}"
    rows = [
        [clue.text.format(*map(name, clue.parts)), *map(style.format, clue.values)]
        for clue in guess.clues
    ]
    title = f"Word {guess.position + 1}, {quoted(guess.word)}, is unknown. "
    if guess.by_weights:
        totals = map(sum, zip(*(clue.values for clue in guess.clues), strict=True))
        rows += [["total", *map(style.format, totals)]] * bool(rows)
        rows.append(["guess, in proportion to e^total", *map("{:.3f}".format, guess.tags.values())])
        title += "Each cue in its spelling adds a weight to each tag:"
    else:
        title += "Each row refines the guess, and the last is used:"
    return [Table(title, ["cue", *map(name, guess.tags)], rows, "<" + ">" * len(guess.tags))]


def rival_section(trace: Trace, rival: Rival) -> Section:
    words, winner = trace.words, trace.path
    wish = " ".join(f"{name(words[at])}/{name(tag)}" for at, tag in sorted(rival.wanted.items()))
    if isinstance(rival.obstacle, Factor):
        return [f"Why not {wish}? No such path is possible, as {factor_name(rival.obstacle)} = 0."]
    if rival.obstacle is not None:
        at = rival.obstacle
        place = f"word {at + 1}, {quoted(words[at])}" if at < len(words) else "the end"
        return [f"Why not {wish}? No such path is possible: none of them gets to {place}."]
    if all(trace.tags[at] == tag for at, tag in rival.wanted.items()):
        return [f"Why not {wish}? That is what the best path has."]

    paths = [
        [name(word), name(won), name(lost) + " *" * (won != lost)]
        for word, won, lost in zip(words, trace.tags, rival.tags, strict=True)
    ]
    paths.append(["(product)", from_log(trace.log_prob), from_log(rival.path[-1].log_so_far)])
    pairs = [
        (math.log(won.value) - math.log(lost.value), won, lost)
        for ours, theirs in zip(winner, rival.path, strict=True)
        for won, lost in zip(ours.factors, theirs.factors, strict=True)
        if won.value != lost.value
    ]
    differences = [
        [path, factor_name(factor), number(factor.value), f"×{from_log(lead)}" * (lead > 0)]
        for gap, won, lost in pairs
        for path, factor, lead in (("best", won, gap), ("rival", lost, -gap))
    ]
    gap = trace.log_prob - rival.path[-1].log_so_far
    if abs(gap) < 1e-9:
        verdict = "The two paths tie."
    elif gap > 0:
        _, won, lost = max(pairs, key=lambda pair: pair[0])
        verdict = (
            f"In all, the best path is {from_log(gap)} times as likely as the rival. Its largest "
            f"lead is {factor_name(won)} over {factor_name(lost)}."
        )
    else:
        verdict = (
            f"The rival is {from_log(-gap)} times as likely as the path that tagging finds: "
            "pruning lost it. --beam 0 turns pruning off."
        )
    title = f"Why not {wish}? The rival is the best path that has it; * marks what changes."
    section: Section = [Table(title, ["word", "best", "rival"], paths, "<<<")]
    if differences:
        headers = ["path", "factor", "value", "lead"]
        section.append(Table("The factors that differ, in pairs:", headers, differences, "<<<<"))
    return [*section, verdict]


def enumeration_section(paths: Enumeration) -> Section:
    count = len(paths.possible) + paths.impossible
    rows = [
        [f"{rank:,}", state_name(tags), from_log(log_prob)]
        for rank, (tags, log_prob) in enumerate(paths.possible, 1)
    ]
    if paths.impossible:
        rows.append(["", f"the other {paths.impossible:,}", "0"])
    race = [
        [label, state_name(search.tags), f"{search.edges:,}", f"{1000 * search.seconds:.3f}"]
        for label, search in (("exhaustive", paths.exhaustive), ("Viterbi", paths.viterbi))
    ]
    return [
        Table(f"All {counted(count, 'path')}:", ["rank", "tags", "probability"], rows, "><<"),
        Table(
            "Both searches, in plain Python and without pruning:",
            ["search", "finds", "edges scored", "milliseconds"],
            race,
            "<<>>",
        ),
    ]


def sections(trace: Trace, rival: Rival | None, paths: Enumeration | None) -> Iterator[Table | str]:
    """All that follows the trellis."""
    yield from result_section(trace)
    for guess in trace.guesses:
        yield from guess_section(guess)
    if rival:
        yield from rival_section(trace, rival)
    if paths:
        yield from enumeration_section(paths)
