"""A model's summary and probabilities, for the terminal."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from rich.cells import cell_len
from rich.console import RenderableType

from hmmtag.models.markov.trace import END, START
from hmmtag.models.summary import Summary
from hmmtag.report.drawing.terminal import WIDTH, table
from hmmtag.report.explanation.notation import name, number, state_name

_LISTED_TAGS = 100
_LISTED_ROWS = 500
_LISTED_ENTRIES = 10  # of a row

Row = list[tuple[str, float]]  # not a dict, as a state may be named like the end


def summary_blocks(summary: Summary) -> Iterator[RenderableType]:
    tags, tokens = summary.tags, summary.training_tokens
    settings = [
        f"{key}={value if isinstance(value, str) else json.dumps(value)}"
        for key, value in sorted(summary.settings.items())
    ]
    more = " ... (--json lists all)" * (len(tags) > _LISTED_TAGS)
    facts = {
        "model": summary.model,
        "method": summary.method,
        "column": summary.column,
        "settings": ", ".join(settings),
        "format": f"version {summary.format_version}" if summary.format_version else "JSON tables",
        "tags": f"{len(tags):,}: {' '.join(tags[:_LISTED_TAGS])}{more}",
        "words": f"{summary.words:,}",
        "training tokens": tokens and f"{tokens:,}",
        "credit": summary.credit,
        "licence": summary.licence,
    }
    yield table(["", ""], [(label, fact) for label, fact in facts.items() if fact], "<<")


def probability_blocks(tables: Mapping[str, Any]) -> Iterator[RenderableType]:
    """`tables` is what `tagger.tables()` gives."""

    def successors(rows: Mapping[str, Any], ends: Mapping[str, float], state: str) -> Row:
        return [*rows[state].items(), *([(END, ends[state])] if state in ends else [])]

    transitions, pairs = tables["transitions"], tables.get("pair_transitions", {})
    rows = [(START, [*tables["start"].items()])]
    rows += [
        (state_name((START, state) if pairs else (state,)), row)
        for state in transitions
        for row in [successors(transitions, tables.get("end", {}), state)]
    ]
    for first, block in pairs.items():
        ends = tables.get("pair_end", {}).get(first, {})
        rows += [(state_name((first, state)), successors(block, ends, state)) for state in block]
    states = [*transitions, *[END] * ("end" in tables)]
    given = "two tags" if pairs else "tag"
    yield from _probabilities(f"Transitions, P(next tag | {given})", rows, states)
    rows = [(name(state), [*row.items()]) for state, row in tables["emissions"].items()]
    words = sorted({word for _, row in rows for word, _ in row})
    yield from _probabilities("Emissions, P(word | tag)", rows, words)


def _probabilities(
    title: str, rows: list[tuple[str, Row]], outcomes: list[str]
) -> Iterator[RenderableType]:
    """A grid if it fits, and otherwise the head of each row."""
    listed = [(label, row) for label, row in rows if row][:_LISTED_ROWS]
    if len(set(outcomes)) == len(outcomes) < WIDTH / 3:
        grid = [["", *map(name, outcomes)]]
        grid += [
            [label, *(number(dict(row).get(outcome, 0)) for outcome in outcomes)]
            for label, row in listed
        ]
        if sum(max(map(cell_len, column)) + 2 for column in zip(*grid, strict=True)) <= WIDTH:
            listed = []
            yield table(grid[0], grid[1:], "<" * len(grid[0]), title)
    if listed:
        heads = [(label, _head(row)) for label, row in listed]
        yield table(["given", "likeliest first"], heads, "<<", title)
    if (unlisted := sum(bool(row) for _, row in rows) - _LISTED_ROWS) > 0:
        yield f"{unlisted:,} more rows are not shown. --export writes them all."


def _head(row: Row) -> str:
    best = sorted(row, key=lambda entry: -entry[1])[:_LISTED_ENTRIES]
    entries = [f"{name(outcome)} {number(value)}" for outcome, value in best]
    return ", ".join(entries + [f"and {len(row) - len(best):,} more"] * (len(row) > len(best)))
