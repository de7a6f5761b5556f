"""The tables and sentences that follow a trellis, in the terminal and on a page."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hmmtag.models.markov.trace import Enumeration, Factor, Guess, Rival, Tally, Trace, log_of
from hmmtag.report.drawing.lettering import counted
from hmmtag.report.explanation.notation import (
    Write,
    factor_name,
    from_log,
    name,
    quoted,
    share,
    state_name,
)
from hmmtag.report.explanation.wording import tagged


class Table(NamedTuple):
    title: str
    headers: list[str]
    rows: list[list[str]]
    align: str


Section = list[Table | str]


def result_section(trace: Trace, write: Write) -> Section:
    rows = [
        [
            f"× {factor_name(factor)}",
            write(log_of(factor.value)),
            write(step.log_so_far) if factor is step.factors[-1] else "",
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
        f"The best path has {write(best)}. All paths together have {write(total)}, "
        f"so its share is {share(math.exp(best - total))}.",
    ]


def tally_section(trace: Trace, write: Write) -> Section:
    if not trace.tallies:
        return []
    rows = [[*_ratios(tally), write(log_of(tally.factor.value))] for tally in trace.tallies]
    title = "Where its factors come from. C counts the training text:"
    section: Section = [Table(title, ["ratio", "counts", "value"], rows, "<<<")]
    if any(row[1].endswith("*") for row in rows):
        section.append("* Smoothing mixes this ratio with those of shorter contexts.")
    return section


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


def rival_section(trace: Trace, rival: Rival, write: Write) -> Section:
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
    paths.append(["(product)", write(trace.log_prob), write(rival.path[-1].log_so_far)])
    pairs = [
        (math.log(won.value) - math.log(lost.value), won, lost)
        for ours, theirs in zip(winner, rival.path, strict=True)
        for won, lost in zip(ours.factors, theirs.factors, strict=True)
        if won.value != lost.value
    ]
    differences = [
        [path, factor_name(factor), write(log_of(factor.value)), f"×{from_log(lead)}" * (lead > 0)]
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


def enumeration_section(trace: Trace, paths: Enumeration, write: Write) -> Section:
    choices = [
        [name(word), f"{len(tags):,}", state_name(tuple(tags))]
        for word, tags in zip(trace.words, paths.candidates, strict=True)
    ]
    product = " × ".join(row[1] for row in choices)
    rows = [
        [f"{rank:,}", state_name(tags), write(log_prob)]
        for rank, (tags, log_prob) in enumerate(paths.paths, 1)
    ]
    race = [
        [label, state_name(search.tags), f"{search.edges:,}", f"{1000 * search.seconds:.3f}"]
        for label, search in (("exhaustive", paths.exhaustive), ("Viterbi", paths.viterbi))
    ]
    return [
        Table("Each word's candidates:", ["word", "count", "tags"], choices, "<><"),
        Table(
            f"All {counted(len(rows), 'path')}, which is {product}:",
            ["rank", "tags", "probability"],
            rows,
            "><<",
        ),
        Table(
            "Both searches, in plain Python:",
            ["search", "finds", "edges scored", "milliseconds"],
            race,
            "<<>>",
        ),
    ]


def sections(
    trace: Trace, rival: Rival | None, paths: Enumeration | None, write: Write = from_log
) -> Iterator[Table | str]:
    yield from result_section(trace, write)
    yield from tally_section(trace, write)
    for guess in trace.guesses:
        yield from guess_section(guess)
    if rival:
        yield from rival_section(trace, rival, write)
    if paths:
        yield from enumeration_section(trace, paths, write)
