"""The Penn, Brown and Universal tagsets, described in the data/tagsets folder."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from hmmtag.errors import DataError, shown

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
_BROWN_MARKERS = re.compile(r"^fw-|-(tl|hl|nc)", re.IGNORECASE)


@dataclass(frozen=True)
class TagEntry:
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
