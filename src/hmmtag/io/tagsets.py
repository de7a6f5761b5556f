"""The Penn, Brown and Universal tagsets in data/tagsets, and mappings that rename tags."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from hmmtag.errors import DataError, listed, notice, shown
from hmmtag.io.decoding import stripped_lines
from hmmtag.io.files import InputFile
from hmmtag.io.formats.names import filled
from hmmtag.io.source import PLACES_SHOWN, lazy_regex
from hmmtag.types import TaggedSentence

# Each tagset's title, and where the tags beyond its core are found.
TAGSETS = {
    "penn": ("Penn Treebank", "in the English Web Treebank"),
    "brown": ("Brown Corpus", "in the corpus as distributed"),
    "universal": ("Universal Dependencies", ""),
}
# The built-in mappings, and what each gets wrong or drops. None of them looks at the word.
LOSSES = {
    "penn-upos": "be, have and do become VERB, never AUX; IN becomes ADP, never SCONJ; "
    "TO becomes PART; DT becomes DET, never PRON; not becomes ADV",
    "brown-upos": "be, have and do become AUX even as main verbs; DT becomes DET, never PRON; "
    "a contraction or possessive is tagged as its first part; NN-TL in a name stays NOUN",
    "brown-base": "FW-, -TL, -HL and -NC are dropped; a contraction is tagged as its first part",
}
_OTHER_SPELLINGS = {"(": "-LRB-", ")": "-RRB-"}
_BROWN_MARKERS = lazy_regex(r"^fw-|-(tl|hl|nc)", re.IGNORECASE)


class TagEntry(NamedTuple):
    tagset: str
    tag: str
    core: bool  # one of the tagset's classic number
    word_class: str  # open, closed, or other for punctuation and markers
    upos: str  # the nearest Universal tag
    description: str
    examples: str


@cache
def read_tagset(name: str) -> dict[str, TagEntry]:
    path = Path(__file__).parent.parent / "data" / "tagsets" / f"{name}.tsv"
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()[1:]]
    return {tag: TagEntry(name, tag, part == "core", *rest) for tag, part, *rest in rows}


def find_tag(tagset: str, tag: str) -> TagEntry | None:
    """A tag in any casing. Brown's compound and marked tags are found under their base tag."""
    tag = tag.upper()
    if tagset == "brown":
        tag = brown_base(tag)
    elif tagset == "penn":
        tag = _OTHER_SPELLINGS.get(tag, tag)
    return read_tagset(tagset).get(tag)


@lru_cache(1 << 14)
def word_class(tag: str) -> str | None:
    """The nearest Universal tag, for a tag of any tagset that we know."""
    entries = (find_tag(tagset, tag.partition("|")[0]) for tagset in ("universal", "penn", "brown"))
    return next((entry.upos for entry in entries if entry), None)


def likely_tags(name: str, tags: Collection[str]) -> str:
    """Advice for one who asked for a tag that is not among `tags`."""
    from difflib import get_close_matches

    wanted, in_capitals = name.upper(), {tag.upper(): tag for tag in tags}
    likely = (
        [tag for tag in tags if tag.upper() == wanted]
        or [tag for tag in tags if word_class(name) in (word_class(tag) or "", tag)]
        or [tag for tag in tags if len(tag) > 2 and wanted.startswith(tag.upper())]
        or [in_capitals[each] for each in get_close_matches(wanted, in_capitals, cutoff=0.7)]
    )
    if likely:
        return f"Did you mean {' or '.join(map(shown, [*dict.fromkeys(likely)][:6]))}?"
    return f"Its tags are {listed([*dict.fromkeys(tags)], 20)}."


def brown_base(tag: str) -> str:
    """Without markers (FW-, -TL, -HL, -NC), later parts of a contraction (+) or a negation (*)."""
    first = _BROWN_MARKERS.sub("", tag).partition("+")[0]
    return first.removesuffix("*") or first


def describe(name: str) -> list[TagEntry]:
    """The whole of a tagset, given its name; or else what a tag means in each that has it."""
    if name.lower() in TAGSETS:
        return list(read_tagset(name.lower()).values())
    entries = [entry for tagset in TAGSETS if (entry := find_tag(tagset, name))]
    if not entries:
        raise DataError(
            f"no tag or tagset is called {shown(name)}. The tagsets are {', '.join(TAGSETS)}."
        )
    return entries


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
        """After the work: warn of tags that the mapping missed, or renamed only roughly."""
        if all(old == new for old, new in self._met.items()):
            notice(f"{self.name} changed no tag. Is it the right mapping, and --column?")
            return
        unlisted = [t for t in self._met if self._look_up(t) is None and t not in self._targets]
        if unlisted:
            listed = ", ".join(map(shown, unlisted[:PLACES_SHOWN]))
            more = f" and {len(unlisted) - PLACES_SHOWN:,} more" * (len(unlisted) > PLACES_SHOWN)
            notice(f"{self.name} does not list {listed}{more}: left unchanged")
        if self.name in LOSSES and self.name.endswith("-upos"):
            notice(f"{self.name} is approximate: {LOSSES[self.name]}")


def load_mapping(name: str, encoding: str | None = None) -> TagMapping:
    """A built-in mapping by its name, or a file with an old tag and a new tag on each line."""
    if name == "brown-base":
        return TagMapping(name, lambda tag: brown_base(tag) if find_tag("brown", tag) else None, ())
    if name in LOSSES:
        find = partial(find_tag, name.removesuffix("-upos"))
        universal = read_tagset("universal")
        return TagMapping(name, lambda tag: entry.upos if (entry := find(tag)) else None, universal)
    if not (name and Path(name).exists()):
        raise DataError(f"no such file. The built-in mappings are {', '.join(LOSSES)}.", name)
    pairs = _read_pairs(InputFile(name), encoding)
    return TagMapping(name, pairs.get, set(pairs.values()))


def _read_pairs(file: InputFile, encoding: str | None) -> dict[str, str]:
    lines = dict(stripped_lines(file, encoding))
    pairs: dict[str, str] = {}
    first_lines: dict[str, int] = {}
    for (number, line), cells in zip(lines.items(), _split_pairs([*lines.values()]), strict=True):
        if len(cells) == 1 and len(cells[0].split()) == 2:  # typed with a space for the separator
            cells = cells[0].split()
        if not cells or _is_comment(line, cells) or (not pairs and _is_title(cells)):
            continue
        if len(cells) != 2 or not all(cells):
            cause = f"expected two columns, the old tag and the new, in {shown(line)}."
            raise DataError(cause, file.name, number)
        old, new = cells
        if pairs.setdefault(old, new) != new:
            cause = f"{shown(old)} already becomes {shown(pairs[old])}, on line {first_lines[old]}."
            raise DataError(f"{cause} Keep one of the two.", file.name, number)
        first_lines.setdefault(old, number)
    if not pairs:
        raise DataError("no entries. Write an old tag and its new tag on each line.", file.name)
    return pairs


def _is_comment(line: str, cells: list[str]) -> bool:
    """`#` is also a Penn tag: `# SYM` is an entry, though `# nouns` is a comment."""
    if len(cells) == 2:
        return line.startswith("# ") and not cells[1].isupper()
    return line.startswith("#")


def _is_title(cells: list[str]) -> bool:
    """Or the line by which Excel names the separator."""
    return len(cells) == 1 and (" " in cells[0] or cells[0].startswith("sep="))


def _split_pairs(lines: list[str]) -> list[list[str]]:
    """The cells of a tag mapping's lines, by the separator that gives the most pairs of tags."""
    import csv

    def cells(line: str, mark: str) -> list[str]:
        try:
            found = next(csv.reader([line], delimiter=mark, strict=True, skipinitialspace=True))
        except csv.Error:  # a quotation mark that is itself a tag
            found = line.split(mark)
        return filled([cell.strip() for cell in found])

    def pairs(rows: list[list[str]]) -> int:
        return sum([len(cell.split()) for cell in row] == [1, 1] for row in rows)

    separated = [[cells(line, mark) for line in lines] for mark in "\t;,"]
    return max(*separated, [line.split() for line in lines], key=pairs)
