"""A model's summary and its probabilities."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from rich.cells import cell_len

from hmmtag.api.loading import open_model
from hmmtag.api.model_files import read_model
from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.archive import MAGIC, decode_record
from hmmtag.models.markov.trace import END, START
from hmmtag.models.registry import TRAINABLE, WHOLE_TEXT
from hmmtag.report.formatting import WIDTH, Element, Table, name, number, state_name

_LISTED_TAGS = 100
_LISTED_ROWS = 500
_LISTED_ENTRIES = 10  # of a row

Row = list[tuple[str, float]]  # not a dict, as a state may be named like the end


def load_with_summary(model: str) -> tuple[Tagger, dict[str, Any]]:
    """The summary is what `hmmtag info --json` prints."""
    data, tagger = read_model(model), open_model(model)
    pipeline = pipeline_of(tagger)
    credit, licence = pipeline.credit or (None, None)
    lexicon, has_counts = pipeline.model.lexicon, tagger.method in (*TRAINABLE, WHOLE_TEXT)
    record = decode_record(data, model) if data.startswith(MAGIC) else None
    has_network = record and any(name.endswith("head.bias") for name in record.arrays)
    settings = {**pipeline.model.settings, **({"network": True} if has_network else {})}
    return tagger, {
        "model": model,
        "note": settings.pop("note", None),
        "method": tagger.method,
        "column": tagger.column,
        "settings": settings,
        "format_version": record and record.version,
        "tags": tagger.tags,
        "words": len(lexicon.forms),
        "training_tokens": round(lexicon.count.sum()) if has_counts else None,
        "credit": credit,
        "licence": licence,
    }


def summary_blocks(summary: Mapping[str, Any]) -> Iterator[Element]:
    tags, tokens, version = summary["tags"], summary["training_tokens"], summary["format_version"]
    settings = [
        f"{key}={value if isinstance(value, str) else json.dumps(value)}"
        for key, value in sorted(summary["settings"].items())
    ]
    more = " ... (--json lists all)" * (len(tags) > _LISTED_TAGS)
    facts = {
        **summary,
        "note": " ".join(str(summary["note"] or "").split()),
        "settings": ", ".join(settings),
        "format_version": f"version {version}" if version else "JSON tables",
        "tags": f"{len(tags):,}: {' '.join(tags[:_LISTED_TAGS])}{more}",
        "words": f"{summary['words']:,}",
        "training_tokens": tokens and f"{tokens:,}",
    }
    labels = {"format_version": "format", "training_tokens": "training tokens"}
    yield Table(
        ["", ""], [(labels.get(key, key), fact) for key, fact in facts.items() if fact], "<"
    )


def probability_blocks(tables: Mapping[str, Any]) -> Iterator[Element]:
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
) -> Iterator[Element]:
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
            yield Table(grid[0], grid[1:], "<", title)
    if listed:
        heads = [(label, _head(row)) for label, row in listed]
        yield Table(["given", "likeliest first"], heads, "<", title)
    if (unlisted := sum(bool(row) for _, row in rows) - _LISTED_ROWS) > 0:
        yield f"{unlisted:,} more rows are not shown. --export writes them all."


def _head(row: Row) -> str:
    best = sorted(row, key=lambda entry: -entry[1])[:_LISTED_ENTRIES]
    entries = [f"{name(outcome)} {number(value)}" for outcome, value in best]
    return ", ".join(entries + [f"and {len(row) - len(best):,} more"] * (len(row) > len(best)))
