"""A corpus's statistics, and the tagsets, as terminal tables."""

from collections.abc import Iterator, Mapping

from hmmtag.evaluation.statistics import CorpusStats, TagCounts, Unknown, commonest_first
from hmmtag.io.tagsets import LOSSES, TAGSETS, TagEntry
from hmmtag.report.formatting import (
    MOST_ROWS,
    Element,
    Table,
    commonest,
    counted,
    percent,
    shortened,
)

_HEADERS = ["Tag", "Class", "UPOS", "Meaning", "Examples"]
_MOST_RATIOS = 20


def stats_blocks(stats: CorpusStats, unknown: tuple[Unknown, Unknown] | None) -> Iterator[Element]:
    """`unknown` is what only this corpus has, and what only a second one has."""

    def row(label: str, count: int, whole: int | None = None) -> list[str]:
        return [label, f"{count:,}", percent(count / whole) if whole else ""]

    rows = [
        row("Sentences", stats.sentences),
        row("Tokens", stats.tokens),
        row("  of words with several tags", stats.ambiguous_tokens, stats.tokens),
        row("Word types", stats.types),
        row("  with one tag", stats.types - stats.ambiguous_types, stats.types),
        row("  with several tags", stats.ambiguous_types, stats.types),
        row("  seen once", stats.types_seen_once, stats.types),
        row("Tags", len(stats.tag_counts)),
    ]
    yield Table(["", "", ""], rows, "<>")
    if unknown:
        names = ("Only in this corpus", "Only in the other")
        rows = [
            [name, f"{u.tokens:,}", percent(u.token_rate), f"{u.types:,}", percent(u.type_rate)]
            for name, u in zip(names, unknown, strict=True)
        ]
        yield Table(["Unknown words", "Tokens", "Rate", "Types", "Rate"], rows, "<>")
    rows = []
    for each in stats.ambiguity:
        examples = "  ".join(shortened(word, 30) for word in each.examples)
        rows.append([f"{each.tags:,}", f"{each.types:,}", f"{each.tokens:,}", examples])
    yield Table(["Tags", "Types", "Tokens", "Examples"], rows, ">>><", "Words by number of tags")
    yield from commonest(_frequencies(stats.tag_counts, "Tags by frequency"), MOST_ROWS)


def word_blocks(tags_by_word: Mapping[str, Mapping[str, int]]) -> Iterator[Element]:
    for word, counts in tags_by_word.items():
        if counts:
            yield _frequencies(counts, f"{word}: {counted(sum(counts.values()), 'token')}")
        else:
            yield f"{word}: not in the corpus"


def ratio_blocks(counts_by_tag: Mapping[str, TagCounts]) -> Iterator[Element]:
    for tag, counts in counts_by_tag.items():
        if not (total := counts.followers.total()):
            yield f"{tag}: not in the corpus"
            continue
        yield f"C({tag}) = {total:,}"
        for title, quote, own in (
            (f"What follows {tag}: the transitions P(next | {tag})", "", counts.followers),
            (f"The words of {tag}: the emissions P(word | {tag})", '"', counts.words),
        ):
            rows = []
            for outcome, count in commonest_first(own).items():
                ratio = f"C({tag}, {quote}{shortened(outcome, 40)}{quote}) / C({tag})"
                rows.append([ratio, f"{count:,} / {total:,}", f"{count / total:.4f}"])
            if rows:
                table = Table(["Ratio", "Counts", "Value"], rows, "<>", title)
                yield from commonest(table, _MOST_RATIOS, noun="")


def _frequencies(counts: Mapping[str, int], title: str) -> Table:
    total = sum(counts.values())
    rows = [[tag, f"{count:,}", percent(count / total)] for tag, count in counts.items()]
    return Table(["Tag", "Tokens", "Share"], rows, "<>", title)


def tag_blocks(name: str, entries: list[TagEntry]) -> Iterator[Element]:
    """`name` is what was looked up: a tagset or a tag."""
    tagset = name.lower()
    if tagset not in TAGSETS:
        rows = [[entry.tagset, *_cells(entry)] for entry in entries]
        yield Table(["Tagset", *_HEADERS], rows, "<")
        return
    title, home = TAGSETS[tagset]
    core = [_cells(entry) for entry in entries if entry.core]
    yield Table(_HEADERS, core, "<", f"{title} ({tagset}): {len(core)} tags")
    if extra := [_cells(entry) for entry in entries if not entry.core]:
        yield Table(_HEADERS, extra, "<", f"{len(extra)} more {home}")
    for mapping, losses in LOSSES.items():
        if mapping.startswith(tagset):
            yield f"With --map-tags {mapping}, {losses}."


def _cells(entry: TagEntry) -> list[str]:
    return [entry.tag, entry.word_class, entry.upos, entry.description, entry.examples]
