"""A trellis's notes and sums, and the tables that follow it, for the terminal and the page."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hmmtag.models.markov.trace import Cell, Enumeration, Factor, Guess, Rival, Tally, Trace
from hmmtag.report.formatting import Element, Table, counted, name, number, quoted, state_name

SYMBOLS = {"viterbi": "v", "forward": "α", "backward": "β"}
_LOG_OF_FLOAT_RANGE = 700
SURE = 0.9  # a posterior
_MOST_FIXED_ROWS = 12
_MOST_CASES = 3
_EDGES_WORTH_TIMING = 5000  # fewer take a millisecond or two, and their times are mostly noise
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

    @property
    def is_outvoted(self) -> bool:
        """Whether another tag is likelier than the best path's, by more than rounding."""
        return self.rival_share > self.share + 1e-9


class Line(NamedTuple):
    formula: str
    figures: str
    chosen: bool = False


class Arithmetic(NamedTuple):
    title: str
    lines: list[Line]


def from_log(logarithm: float) -> str:
    """`number` for a value that a float may not hold."""
    if abs(logarithm) < _LOG_OF_FLOAT_RANGE or logarithm == -math.inf:
        return number(math.exp(logarithm))
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    digits, carry = f"{10**fraction:.3e}".split("e")
    return f"{float(digits):g}e{int(exponent) + int(carry):+03}"


def share(probability: float) -> str:
    """A percentage that never rounds a doubt into certainty."""
    if 0 < probability < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= probability < 1 - 1e-12 else f"{probability:.0%}"


def factor_name(factor: Factor) -> str:
    if factor.kind == "network":
        return f"network({state_name(factor.given)} for {quoted(factor.outcome)})"
    outcome = name(factor.outcome) if factor.kind == "transition" else quoted(factor.outcome)
    word = "" if factor.previous_word is None else f", {quoted(factor.previous_word)}"
    function = "score" if factor.kind == "score" else "P"
    return f"{function}({outcome} | {state_name(factor.given)}{word})"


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
    is_sparse = len(states) > min(_MOST_FIXED_ROWS, 2 * tallest) or any(
        len(state) > 1 for state in states
    )
    if is_sparse and not trace.has_all_states:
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
    if is_hybrid := any(factor.kind == "network" for factor in factors):
        yield (
            "A small network has read the whole sentence and proposed each word's tags. Its factor "
            "is a power of its probability of the tag. --counts-only leaves it out."
        )
    if trace.caseless:
        words = ", ".join(quoted(trace.words[at]) for at in trace.caseless[:5])
        ignored = "The counts ignored case" if is_hybrid else "Case was ignored"
        if len(trace.caseless) == len(trace.words) > 2:
            yield f"{ignored}, as the sentence is all in capitals, title case or lower case."
        else:
            yield f"{ignored} for {words}: a capital there may only mark a beginning."
    for word, other in trace.other_casings.items():
        yield f"Case matters to this model: it knows {quoted(other)}, but not {quoted(word)}."
    if trace.pruned_at:
        yield (
            f"Pruning (beam {trace.pruned_at:g}) dropped unlikely states, as it does in "
            "tagging; --beam 0 turns it off."
        )
    if hidden := sum(column.other_cells for column in trace.columns):
        yield f"Not shown, but computed: {counted(hidden, 'more state')}; --max-states shows more."
    if trace.algorithm == "backward" and not trace.has_all_states:
        yield "States that no path from the start reaches are left out; --all-states shows them."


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


def lesson(trace: Trace) -> str:
    """Said where the best path passes over a word's likeliest tag; otherwise empty."""
    cases = [
        f"word {each.position + 1}, {quoted(trace.words[each.position])}, it takes "
        f"{name(each.tag)} though {name(each.rival or '')} is likelier"
        for each in decisions(trace)
        if each.is_outvoted
    ]
    if not cases:
        return ""
    if more := len(cases[_MOST_CASES:]):
        cases[_MOST_CASES:] = [f"{counted(more, 'more word')} it does the same"]
    return (
        f"The best path need not take each word's likeliest tag. At {'; at '.join(cases)}. "
        "A tag's percentage adds up all the paths through it, and Viterbi picks just one path."
    )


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


def _result_section(trace: Trace) -> Iterator[Element]:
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
        return
    rows[0][0] = rows[0][0].replace("×", " ", 1)
    best, total = trace.log_prob, trace.log_likelihood
    title = f"Best path: {tagged(trace.words, trace.tags)}"
    yield Table(["  factor", "value", "product"], rows, "<<<", title)
    yield (
        f"The best path has {from_log(best)}. All paths together have {from_log(total)}, "
        f"so its share is {share(math.exp(best - total))}."
    )


def _tally_section(trace: Trace) -> Iterator[Element]:
    rows = [[*_ratios(tally), number(tally.factor.value)] for tally in trace.tallies]
    title = "Where its factors come from. C counts the training text:"
    if rows:
        yield Table(["ratio", "counts", "value"], rows, "<<<", title)
    if rows and not trace.has_end_state:
        yield "With no end state, a transition's C counts only the tags that another tag follows."
    if any(row[1].endswith("*") for row in rows):
        yield "* Smoothing mixes this ratio with those of shorter contexts."


def _ratios(tally: Tally) -> list[str]:
    factor, together, total, added = tally
    given = ", ".join(map(name, factor.given))
    outcome = name(factor.outcome) if factor.kind == "transition" else quoted(factor.outcome)
    top, bottom = f"{together:,.10g}", f"{total:,.10g}"
    if added:
        counts = f"({top} + {added[0]:g}) / ({bottom} + {added[0]:g} × {added[1]:,})"
    else:
        is_exact = math.isclose(together, factor.value * total, rel_tol=1e-9) and total > 0
        counts = f"{top} / {bottom}{'' if is_exact else ' *'}"
    return [f"C({given}, {outcome}) / C({given})", counts]


def guess_table(guess: Guess, subject: str) -> Table:
    style = "{:+.2f}" if guess.by_weights else "{:.3f}"
    rows = [
        [each.text.format(*map(name, each.parts)), *map(style.format, each.values)]
        for each in guess.features
    ]
    title = f"{subject} is unknown. "
    if guess.by_weights:
        totals = map(sum, zip(*(each.values for each in guess.features), strict=True))
        rows += [["total", *map(style.format, totals)]] * bool(rows)
        rows.append(["guess, in proportion to e^total", *map("{:.3f}".format, guess.tags.values())])
        title += "Each cue in its spelling adds a weight to each tag:"
    else:
        title += "Each row refines the guess, and the last is used:"
    return Table(["cue", *map(name, guess.tags)], rows, "<" + ">" * len(guess.tags), title)


def _rival_section(trace: Trace, rival: Rival) -> list[Element]:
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
        for best_step, rival_step in zip(winner, rival.path, strict=True)
        for won, lost in zip(best_step.factors, rival_step.factors, strict=True)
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
    section: list[Element] = [Table(["word", "best", "rival"], paths, "<<<", title)]
    if differences:
        headers = ["path", "factor", "value", "lead"]
        section.append(Table(headers, differences, "<<<<", "The factors that differ, in pairs:"))
    return [*section, verdict]


def _enumeration_section(trace: Trace, paths: Enumeration) -> Iterator[Element]:
    choices = [
        [name(word), f"{len(tags):,}", state_name(tags)]
        for word, tags in zip(trace.words, paths.candidates, strict=True)
    ]
    yield Table(["word", "count", "tags"], choices, "<><", "Each word's candidates:")
    rows = [
        [f"{rank:,}", state_name(tags), from_log(log_prob)]
        for rank, (tags, log_prob) in enumerate(paths.paths, 1)
    ]
    title = f"All {counted(len(rows), 'path')}, which is {' × '.join(row[1] for row in choices)}:"
    yield Table(["rank", "tags", "probability"], rows, "><<", title)
    race = [
        [label, state_name(search.tags), f"{search.edges:,}", f"{1000 * search.seconds:.3f}"]
        for label, search in (("exhaustive", paths.exhaustive), ("Viterbi", paths.viterbi))
    ]
    headers = ["search", "finds", "edges scored", "milliseconds"]
    kept = len(headers) - (paths.exhaustive.edges < _EDGES_WORTH_TIMING)
    race = [row[:kept] for row in race]
    yield Table(headers[:kept], race, "<<>>"[:kept], "Both searches, in plain Python:")


def sections(trace: Trace, rival: Rival | None, paths: Enumeration | None) -> Iterator[Element]:
    """The tables and sentences that follow a trellis."""
    yield from _result_section(trace)
    yield from _tally_section(trace)
    for guess in trace.guesses:
        yield guess_table(guess, f"Word {guess.position + 1}, {quoted(guess.word)},")
    if rival:
        yield from _rival_section(trace, rival)
    if paths:
        yield from _enumeration_section(trace, paths)
