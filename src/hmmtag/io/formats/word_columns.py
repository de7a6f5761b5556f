"""Which columns of a corpus hold its words, tags, ids and so on."""

from dataclasses import field, replace
from itertools import pairwise

from hmmtag.core.frozen import frozen
from hmmtag.errors import DataError, listed
from hmmtag.io.formats.heuristics import familiar_share
from hmmtag.io.formats.layout import SPACES, Layout
from hmmtag.io.formats.names import NUMBER, filled, letters, named_columns
from hmmtag.io.source import FIELD_NAMES, FURTHER_COLUMNS, NAMED_COLUMNS, WORD_COLUMNS, lazy_regex

_DOCUMENT_NAME = lazy_regex(r"(doc|document|file|source|text|article)(id|no|name)|doc|file|source")
_SENTENCE_ID = lazy_regex(r"\D{0,20}\d[\d._-]*")
_PLACED, _TAG_COLUMNS = ("sentence", "word", "start"), ("tag", "upos", "xpos")


@frozen
class WordColumns:
    """They count from 0."""

    word: int
    tag: int | None
    sentence: int | None  # holds the sentence's id
    position: int | None = None  # holds the word's number, which starts again in each sentence
    document: tuple[int, ...] = ()  # the columns within which sentence ids may start again
    offset: int | None = None  # holds the word's start, in a table that we wrote
    end: int | None = None  # and its end
    further: dict[str, int] = field(default_factory=dict)  # the lemmas and other such columns


def sample_of(layout: Layout) -> list[list[str]]:
    """The first rows, at the table's width if only their last columns are unusual."""
    rows, width = [*map(filled, layout.rows)], layout.width
    if layout.header and layout.delimiter != SPACES:  # later columns may be mostly empty
        return [row + [""] * (width - len(row)) if len(row) > 1 else row for row in rows]
    if layout.most_cells > width > 1:
        return [row[:width] if len(row) <= layout.most_cells else row for row in rows]
    return rows


def word_columns(layout: Layout) -> WordColumns:
    """By the header's names where it has them, and else by what the cells look like."""
    named = [*enumerate(layout.header)]
    # The input's own Tag may stand beside our tag, which then counts.
    places = {name.lower(): at for at, name in reversed(named)} | {name: at for at, name in named}
    further = {name: places[name] for name in FURTHER_COLUMNS if name in places}
    if places.keys() >= {*_PLACED}:
        return _as_we_wrote_them(places, further)
    rows = [row for row in sample_of(layout) if len(row) == layout.width]
    columns = [list(cells) for cells in zip(*rows, strict=True)] or [[]] * layout.width
    found = _by_their_cells(layout.header, columns)
    if not layout.header:  # then only lemmas can be told
        others = (at for at in range(layout.width) if at not in (found.word, found.tag))
        lemma = next((at for at in others if _is_lemma(columns[at], columns[found.word])), None)
        further = {} if lemma is None else {"lemma": lemma}
    return replace(found, further=further)


def _as_we_wrote_them(places: dict[str, int], further: dict[str, int]) -> WordColumns:
    sentence, word, offset = map(places.__getitem__, _PLACED)
    tag = next((places[name] for name in _TAG_COLUMNS if name in places), None)
    first = min(sentence, word, offset)
    own = [at for at in range(first) if at not in map(places.get, FIELD_NAMES)]
    own += [places["row"]] if places.get("row", 0) > first else []
    if [*map(places.get, WORD_COLUMNS)] == [*range(word - 1, word + 4)]:
        further = {name: at for name, at in further.items() if at > word}  # not the input's own
    return WordColumns(word, tag, sentence, None, (*own,), offset, places.get("end"), further)


def _by_their_cells(header: list[str], columns: list[list[str]]) -> WordColumns:
    numeric = [all(NUMBER.fullmatch(cell) for cell in cells if cell) for cells in columns]
    word, tag, sentence = named_columns(header)
    has_names, position = word is not None, None
    if word is None:
        # Ids and numbers come before the word, and leave room for it and its tag.
        word = 0
        while word in (tag, sentence) or (
            numeric[word + 1 :].count(False) > 1 and (numeric[word] or is_id(columns[word]))
        ):
            word += 1
    for index, cells in enumerate(columns[:word]):
        may_be_id = not has_names or letters(header[index]) == "id"
        if numeric[index] and _counts_words(cells):
            position = index
        elif sentence is None and may_be_id and is_id(cells):
            sentence = index
    is_of_fields = header and {*header} <= {*FIELD_NAMES}  # so none of them is a tag in disguise
    if tag is None and word + 1 < len(columns) and not is_of_fields:
        later = [index for index in range(word + 1, len(columns)) if not numeric[index]]
        tag = next((at for at in later if not _is_lemma(columns[at], columns[word])), word + 1)
        if not header and _is_swapped(columns[word], columns[tag]):
            word, tag = tag, word
    before = enumerate(map(letters, header[: sentence or 0]))
    document = [at for at, name in before if _DOCUMENT_NAME.fullmatch(name)]
    return WordColumns(word, tag, sentence, position, (*document,))


def chosen_tag_column(layout: Layout, usual: WordColumns, column: str, source: str) -> int | None:
    """For --column. A table without upos, xpos or morph in its header has just the one tag."""
    names, tag = [cell.lower() for cell in layout.header], usual.tag
    if column in layout.header:  # the input's own Tag may stand beside our tag
        tag = layout.header.index(column)
    elif column.lower() in names:
        tag = names.index(column.lower())
    elif column.isdecimal() and int(column) <= layout.width:
        tag = int(column) - 1
    elif column not in NAMED_COLUMNS:
        present = (
            f"its columns are {listed(names)}" if names else f"it has {layout.width} and no header"
        )
        raise DataError(f"no column {column!r}: {present}. Choose one with --column.", source)
    if tag == usual.word:
        raise DataError(f"column {column} holds the words. Choose another with --column.", source)
    return tag


def _is_swapped(words: list[str], tags: list[str]) -> bool:
    return len(set(words)) > 3 and familiar_share(words) > 0.5 > 5 * familiar_share(tags)


def is_id(cells: list[str]) -> bool:
    """Ids repeat down a sentence, or stand only in its first row."""
    repeats = sum(below in (above, "") for above, below in pairwise(cells))
    return 2 * repeats >= len(cells) > 0 and all(map(_SENTENCE_ID.fullmatch, filter(None, cells)))


def _counts_words(cells: list[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 9 for cell in cells) or is_id(cells):
        return False
    return all(
        int(below) == int(above) + 1 or below == cells[0] for above, below in pairwise(cells)
    )


def _is_lemma(cells: list[str], words: list[str]) -> bool:
    pairs = [(cell, word) for cell, word in zip(cells, words, strict=True) if word.isalpha()]
    return 2 * sum(cell[:2].lower() == word[:2].lower() for cell, word in pairs) > len(pairs)
