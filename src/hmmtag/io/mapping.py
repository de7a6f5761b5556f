"""Renaming tags, by a built-in mapping or by the user's two-column file."""

import csv
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path

from hmmtag.errors import DataError, notice, shown
from hmmtag.io.decoding import check_encoding, decode, numbered_lines
from hmmtag.io.files import InputFile, read_blocks
from hmmtag.io.source import PLACES_SHOWN, Reading
from hmmtag.io.tagsets import LOSSES, brown_base, find_tag, read_tagset
from hmmtag.types import TaggedSentence

_SEPARATORS = ("\t", ";", ",", None)  # None is any white space


class TagMapping:
    """A tag that the mapping does not list stays as it is, and is remembered for a warning."""

    def __init__(
        self, name: str, look_up: Callable[[str], str | None], targets: Collection[str]
    ) -> None:
        self.name, self._look_up, self._targets = name, look_up, targets
        self._met: dict[str, str] = {}

    def rename(self, tags: Iterable[str]) -> list[str]:
        return [*map(self.rename_one, tags)]

    def rename_one(self, tag: str) -> str:
        return self._met.get(tag) or self._met.setdefault(tag, self._look_up(tag) or tag)

    def apply(self, sentences: Iterable[TaggedSentence]) -> Iterator[TaggedSentence]:
        for sentence in sentences:
            yield [(word, self.rename_one(tag)) for word, tag in sentence]

    def renaming(self, tags: Collection[str]) -> dict[str, str] | None:
        """The new name of each of a tagger's tags; None if they need no mapping.

        They need it if one is a source and not also a target. A model that was trained with this
        mapping has no such tag, so its output is never mapped a second time.
        """
        if all(self._look_up(tag) in (None, tag) or tag in self._targets for tag in tags):
            return None
        return dict(zip(tags, self.rename(tags), strict=True))

    def warn_of_losses(self) -> None:
        """After the work: tell of what did not come through as the user may have meant."""
        unlisted = [t for t in self._met if self._look_up(t) is None and t not in self._targets]
        notices = []
        if unlisted:
            listed = ", ".join(map(shown, unlisted[:PLACES_SHOWN]))
            more = f" and {len(unlisted) - PLACES_SHOWN:,} more" * (len(unlisted) > PLACES_SHOWN)
            notices.append(f"{self.name} does not list {listed}{more}: left unchanged")
        if all(old == new for old, new in self._met.items()):
            notices = [f"{self.name} changed no tag. Is it the right mapping, and --column?"]
        elif self.name in LOSSES and self.name.endswith("-upos"):
            notices.append(f"{self.name} is approximate: {LOSSES[self.name]}")
        for message in notices:
            notice(message)


def load_mapping(name: str, encoding: str | None = None) -> TagMapping:
    """A built-in mapping by its name, or a file with an old tag and a new tag on each line."""
    if name == "brown-base":
        return TagMapping(name, lambda tag: brown_base(tag) if find_tag("brown", tag) else None, ())
    if name in LOSSES:

        def to_upos(tag: str) -> str | None:
            entry = find_tag(name.removesuffix("-upos"), tag)
            return entry.upos if entry else None

        return TagMapping(name, to_upos, read_tagset("universal"))
    if not (name and Path(name).exists()):
        raise DataError(f"no such file. The built-in mappings are {', '.join(LOSSES)}.", name)
    pairs = _read_pairs(InputFile(name), encoding)
    return TagMapping(name, pairs.get, set(pairs.values()))


def _read_pairs(file: InputFile, encoding: str | None) -> dict[str, str]:
    if encoding is not None:
        check_encoding(encoding)
    reading = Reading(file.name, "")
    chunks = decode(read_blocks(file), file.name, encoding)
    lines = [(number, line.strip()) for number, line in numbered_lines(chunks, reading)]
    separator = max(_SEPARATORS, key=lambda mark: sum(_is_entry(line, mark) for _, line in lines))
    pairs: dict[str, str] = {}
    first_lines: dict[str, int] = {}
    for number, line in lines:
        cells = _cells(line, separator)
        if len(cells) == 1 and len(cells[0].split()) == 2:  # typed with a space for the separator
            cells = cells[0].split()
        if not cells or _is_comment(line, cells) or (not pairs and _is_title(cells)):
            continue
        if len(cells) != 2 or not all(cells):
            cause = f"expected two columns, the old tag and the new, in {shown(line)}."
            raise reading.error(cause, number)
        old, new = cells
        if pairs.setdefault(old, new) != new:
            cause = f"{shown(old)} already becomes {shown(pairs[old])}, on line {first_lines[old]}."
            raise reading.error(f"{cause} Keep one of the two.", number)
        first_lines.setdefault(old, number)
    if not pairs:
        raise reading.error("no entries. Write an old tag and its new tag on each line.")
    return pairs


def _is_comment(line: str, cells: list[str]) -> bool:
    """`#` is also a Penn tag: `# SYM` is an entry, though `# nouns` is a comment."""
    if len(cells) == 2:
        return line.startswith("# ") and not cells[1].isupper()
    return line.startswith("#")


def _is_title(cells: list[str]) -> bool:
    """Or the line by which Excel names the separator."""
    return len(cells) == 1 and (" " in cells[0] or cells[0].startswith("sep="))


def _is_entry(line: str, separator: str | None) -> bool:
    return [len(cell.split()) for cell in _cells(line, separator)] == [1, 1]


def _cells(line: str, separator: str | None) -> list[str]:
    """Without the empty cells that a spreadsheet leaves at the end of a row."""
    if separator is None:
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True))
    except csv.Error:  # a quotation mark that is itself a tag
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
