"""A model's summary and probabilities, for the terminal."""

import json
from collections.abc import Iterator

from rich.console import RenderableType

from hmmtag.render.terminal import table
from hmmtag.summary import Summary

_LISTED_TAGS = 100


def summary_blocks(summary: Summary) -> Iterator[RenderableType]:
    tags, tokens = summary.tags, summary.training_tokens
    settings = [
        f"{name}={value if isinstance(value, str) else json.dumps(value)}"
        for name, value in sorted(summary.settings.items())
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
    yield table(["", ""], [(name, fact) for name, fact in facts.items() if fact], "<<")
