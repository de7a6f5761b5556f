"""Giving a pipeline a user's lexicon, and telling them of the entries that can do nothing."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hmmtag.core.block import as_words
from hmmtag.core.columns import Strings
from hmmtag.errors import DataError, notice, shown
from hmmtag.io.source import PLACES_SHOWN
from hmmtag.models.terms import PLAIN_TERM
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.tokenize.splitter import SpaceSplitter, Splitter
from hmmtag.types import Entry


def with_entries(
    pipeline: Pipeline, entries: Sequence[Entry], source: str | None = None
) -> Pipeline:
    terms = pipeline.terms.extended(entries, source)
    _report_unusable(entries, source, pipeline.splitter(), "lemma" in pipeline.further_columns)
    return replace(pipeline, terms=terms)


def entries_of(
    mapping: Mapping[str, str | Iterable[str]], lemmas: Mapping[str, str]
) -> list[Entry]:
    """From the arguments of `with_lexicon`."""
    if not (isinstance(mapping, Mapping) and isinstance(lemmas, Mapping)):
        raise TypeError("a lexicon is a mapping from words to their tags, or to their lemmas")
    entries = []
    for word, tags in mapping.items():
        if not (names := (tags,) if isinstance(tags, str) else tuple(tags)):
            raise DataError(f"the lexicon gives {shown(word)} no tag")
        entries.append(Entry(word, names))
    entries += [Entry(word, (), lemma) for word, lemma in lemmas.items()]
    for text in (*mapping, *lemmas, *lemmas.values()):
        if not isinstance(text, str):
            as_words([text])
    for word, lemma in lemmas.items():
        if not lemma.strip() or "\t" in lemma or "\n" in lemma:
            raise DataError(f"{shown(lemma)} cannot be the lemma of {shown(word)}")
    return entries


def _report_unusable(
    entries: Sequence[Entry], source: str | None, splitter: Splitter, has_lemmas: bool
) -> None:
    """Tell of the entries that raw text cannot match, and of lemmas that nothing will show."""
    is_plain, cuts_at_spaces = re.compile(PLAIN_TERM).fullmatch, isinstance(splitter, SpaceSplitter)
    odd = [entry for entry in entries if cuts_at_spaces or not is_plain(entry.word)]
    block = splitter.cut_each(Strings.of([" ".join(entry.word.split()) for entry in odd]), 0)
    rows = block.of_each_sentence("row")
    pieces = np.bincount(rows[block.sentence_of_word] if cuts_at_spaces else rows, None, len(odd))
    cut = "this model cuts at every space" if cuts_at_spaces else "a sentence ends inside it"
    unmatched = [odd[at] for at in np.flatnonzero(pieces != 1)]
    for entry in unmatched[:PLACES_SHOWN]:
        why = cut if entry.word.strip() else "it has no word"
        cause = f"{shown(entry.word)} can never match in raw text, as {why}"
        notice(str(DataError(cause, source, entry.line)))
    if (more := len(unmatched) - PLACES_SHOWN) > 0:
        notice(str(DataError(f"{more:,} more of the lexicon's terms can never match", source)))
    if not has_lemmas and any(entry.lemma for entry in entries):
        cause = "the lexicon has lemmas, but this model gives none. For English, use the model en."
        notice(str(DataError(cause, source)))
