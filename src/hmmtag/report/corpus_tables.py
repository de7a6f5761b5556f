"""A corpus's statistics, and the tagsets, as terminal tables."""

from collections.abc import Iterator, Mapping

from rich.console import RenderableType

from hmmtag.evaluation.statistics import CorpusStats, TagCounts, Unknown, ranked
from hmmtag.io.tagsets import LOSSES, TAGSETS, TagEntry
from hmmtag.report.drawing.lettering import counted, percent, shortened
from hmmtag.report.drawing.terminal import MOST_ROWS, table

_HEADERS = ["Tag", "Class", "UPOS", "Meaning", "Examples"]
_MOST_RATIOS = 20


def stats_blocks(
    stats: CorpusStats, unknown: tuple[Unknown, Unknown] | None
) -> Iterator[RenderableType]:
    """`unknown` is what only this corpus has, and what only a second one has."""
    totals = {
        "Sentences": (stats.sentences, ""),
        "Tokens": (stats.tokens, ""),
        "  of words with several tags": (stats.ambiguous_tokens, stats.ambiguous_token_rate),
        "Word types": (stats.types, ""),
        "  with one tag": (single := stats.types - stats.ambiguous_types, single / stats.types),
        "  with several tags": (stats.ambiguous_types, stats.ambiguous_types / stats.types),
        "  seen once": (stats.types_seen_once, stats.types_seen_once / stats.types),
        "Tags": (len(stats.tag_counts), ""),
    }
    rows = [
        [name, f"{count:,}", percent(part) if isinstance(part, float) else ""]
        for name, (count, part) in totals.items()
    ]
    yield table(["", "", ""], rows, "<>>")
    if unknown:
        names = ("Only in this corpus", "Only in the other")
        rows = [
            [name, f"{u.tokens:,}", percent(u.token_rate), f"{u.types:,}", percent(u.type_rate)]
            for name, u in zip(names, unknown, strict=True)
        ]
        yield table(["Unknown words", "Tokens", "Rate", "Types", "Rate"], rows, "<>>>>")
    rows = [
        [
            *(f"{number:,}" for number in (row.tags, row.types, row.tokens)),
            "  ".join(shortened(word, 30) for word in row.examples),
        ]
        for row in stats.ambiguity
    ]
    yield table(["Tags", "Types", "Tokens", "Examples"], rows, ">>><", "Words by number of tags")
    yield from _frequencies(stats.tag_counts, "Tags by frequency", MOST_ROWS)


def word_blocks(tags_by_word: Mapping[str, Mapping[str, int]]) -> Iterator[RenderableType]:
    for word, counts in tags_by_word.items():
        if counts:
            yield from _frequencies(counts, f"{word}: {counted(sum(counts.values()), 'token')}")
        else:
            yield f"{word}: not in the corpus"


def ratio_blocks(counts_by_tag: Mapping[str, TagCounts]) -> Iterator[RenderableType]:
    for tag, counts in counts_by_tag.items():
        if not (total := counts.followers.total()):
            yield f"{tag}: not in the corpus"
            continue
        yield f"C({tag}) = {total:,}"
        for title, quote, own in (
            (f"What follows {tag}: the transitions P(next | {tag})", "", counts.followers),
            (f"The words of {tag}: the emissions P(word | {tag})", '"', counts.words),
        ):
            rows = [
                [
                    f"C({tag}, {quote}{shortened(outcome, 40)}{quote}) / C({tag})",
                    f"{count:,} / {total:,}",
                    f"{count / total:.4f}",
                ]
                for outcome, count in ranked(own)[:_MOST_RATIOS]
            ]
            if rows:
                yield table(["Ratio", "Counts", "Value"], rows, "<>>", title)
            if len(rows) < len(own):
                yield f"These are the commonest {len(rows)} of {len(own):,}. --json has them all."


def _frequencies(
    counts: Mapping[str, int], title: str, most: int | None = None
) -> Iterator[RenderableType]:
    total = sum(counts.values())
    rows = [[tag, f"{count:,}", percent(count / total)] for tag, count in counts.items()][:most]
    yield table(["Tag", "Tokens", "Share"], rows, "<>>", title)
    if len(rows) < len(counts):
        yield f"These are the commonest {len(rows)} of {len(counts):,} tags. --json has them all."


def tag_blocks(name: str, entries: list[TagEntry]) -> Iterator[RenderableType]:
    """`name` is what was looked up: a tagset or a tag."""
    tagset = name.lower()
    if tagset not in TAGSETS:
        rows = [[entry.tagset, *_cells(entry)] for entry in entries]
        yield table(["Tagset", *_HEADERS], rows, "<<<<<<")
        return
    title, home = TAGSETS[tagset]
    core = [_cells(entry) for entry in entries if entry.core]
    yield table(_HEADERS, core, "<<<<<", f"{title} ({tagset}): {len(core)} tags")
    if extra := [_cells(entry) for entry in entries if not entry.core]:
        yield table(_HEADERS, extra, "<<<<<", f"{len(extra)} more {home}")
    for mapping, losses in LOSSES.items():
        if mapping.startswith(tagset):
            yield f"With --map-tags {mapping}, {losses}."


def _cells(entry: TagEntry) -> list[str]:
    return [entry.tag, entry.word_class, entry.upos, entry.description, entry.examples]
