"""Which format a file is in.

Input is text unless there is good evidence that it is a corpus or a table. A guess on thinner
evidence comes with a notice, since reading text as a corpus would leave out some of its words.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from hmmtag.io.formats import brackets, columns, conllu, heuristics, names, registry, slash
from hmmtag.io.formats.heuristics import FAMILIAR_TAG, Evidence
from hmmtag.io.formats.layout import SPACES, agreement, first_below_titles, layout_of, stands_out
from hmmtag.io.formats.registry import Format
from hmmtag.io.formats.text import looks_tokenised
from hmmtag.io.formats.word_columns import is_id, sample_of, word_columns
from hmmtag.io.source import Reading, TableOfTextsError, lazy_regex

TABLE_FILE = lazy_regex(r"\.[ct]sv(\.(gz|bz2|xz))?$", re.IGNORECASE)
_CORPUS_FILE = lazy_regex(r"\.(conll\w?|pos|tagged|vrt|mrg)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_QUOTED_TEXT = lazy_regex(r'[,;]"\w[^"]* [^"]*"([,;]\S|$)', re.MULTILINE)
_SHORT_FILE_LINES = 60
_WORDS_IN_A_TEXT = 1.8  # on average
_CORPUS = Evidence.TAGS, Evidence.LIKELY_TAGS


class Guess(NamedTuple):
    format: Format
    reading: Reading
    doubt: str = ""  # what the user is to be told


def detect(reading: Reading, expects_xml: bool = False) -> Guess:
    """Where tags are required, weaker evidence of a corpus will do."""
    if heuristics.looks_like_subtitles(reading.head):
        return Guess(registry.SUBTITLES, reading)
    format, evidence, reading = _best_format(reading)
    if _CORPUS_FILE.search(reading.source) and evidence is not Evidence.TAGS:
        by_suffix = _best_format(replace(reading, tagged=True))[:2]
        format, evidence = by_suffix if by_suffix[1] is Evidence.TAGS else (format, evidence)
    if evidence is not Evidence.TAGS and not expects_xml and heuristics.looks_like_html(reading):
        return Guess(registry.HTML, reading)
    if heuristics.looks_like_xml(reading, evidence in _CORPUS, expects_xml):
        return Guess(registry.XML, reading)
    if evidence not in _CORPUS and (mended := _detect_without_one_row(reading)):
        return mended
    is_table = format is registry.COLUMNS and _holds_texts(reading)
    if is_table or (evidence not in _CORPUS and _looks_like_table(reading)):
        raise TableOfTextsError.of(reading.source, _likely_text_column(reading))
    return _guess(format, evidence, reading)


def check_sheet_has_words(reading: Reading) -> str:
    """A sheet is a corpus or a table of texts, and never plain text. Gives any doubt."""
    evidence = columns.resembles(reading) if reading.head else Evidence.TAGS
    if evidence in (Evidence.WORDS, Evidence.UNSURE) or _holds_texts(reading):
        raise TableOfTextsError.of(reading.source, _likely_text_column(reading), escape=False)
    doubt = "read as a corpus, with a word a row. If it holds texts, use --text-column."
    return doubt * (evidence is Evidence.LIKELY_TAGS)


def _guess(format: Format, evidence: Evidence, reading: Reading) -> Guess:
    if reading.tagged or evidence in (Evidence.TAGS, Evidence.WORDS):
        return Guess(format, reading)
    if evidence is Evidence.UNSURE:
        doubt = f"read as plain text. If it is a tagged corpus, use --input-format {format.name}."
        return Guess(registry.TEXT, reading, doubt)
    doubt = (
        f"read as a corpus in the {format.name} format, so its tags, comments and other columns "
        "are not words. If it is plain text, use --input-format text."
    )
    return Guess(format, reading, doubt)


def _best_format(reading: Reading) -> tuple[Format, Evidence, Reading]:
    """If the text may be a table, the reading gets its layout, so that is inferred only once."""
    lines = [line for line in map(str.strip, reading.head.split("\n")) if line]
    if conllu.resembles(lines):
        return registry.CONLLU, Evidence.TAGS, reading
    if heuristics.looks_like_json(lines):
        return registry.JSONL, Evidence.TAGS, reading
    unmarked = [line for line in lines if heuristics.without_markup(line)]
    if brackets.resembles(unmarked, reading.tagged):
        return registry.BRACKETS, Evidence.TAGS, reading
    evidence_for = {registry.SLASH: slash.resembles(unmarked, reading.tagged)}
    if evidence_for[registry.SLASH] is not Evidence.TAGS:
        reading = replace(reading, layout=layout_of(reading))
        evidence_for[registry.COLUMNS] = columns.resembles(reading)
    best = min(evidence_for, key=lambda format: evidence_for[format].value)
    if evidence_for[best] is Evidence.WORDS:
        plain = registry.TOKENS if looks_tokenised(unmarked) else registry.TEXT
        return plain, Evidence.WORDS, reading
    return best, evidence_for[best], reading


def _detect_without_one_row(reading: Reading) -> Guess | None:
    """In a short file, one malformed row can hide the format. Its reader should name that row."""
    lines = reading.head.split("\n")
    tags = [len(FAMILIAR_TAG.findall(line)) for line in lines[:_SHORT_FILE_LINES]]
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if len(lines) > _SHORT_FILE_LINES or sum(tags) < 2 or 2 * sum(map(bool, tags)) < len(filled):
        return None
    if not (reading.tagged or heuristics.has_telling_tag(reading.head)):
        return None
    for index in sorted(filled, key=tags.__getitem__):
        rest = replace(reading, head="\n".join(lines[:index] + lines[index + 1 :]), layout=None)
        format, evidence, _ = _best_format(replace(rest, tagged=not rest.head.isupper()))
        if evidence is Evidence.TAGS:
            return _guess(format, Evidence.LIKELY_TAGS, rest)
    return None


def _holds_texts(reading: Reading) -> bool:
    """Whether what passes for a corpus is a table of texts."""
    layout = layout_of(reading)
    header, found = layout.header, word_columns(layout)
    rows = [row for row in sample_of(layout) if len(row) > found.word]
    words = [row[found.word] for row in rows if row[found.word]]
    spaced = sum(names.words_in([word]) > 1 for word in words)
    if layout.width > 1 and 3 * spaced > 2 * len(words) > 2:  # more than even Vietnamese has
        return True
    tags = [row[found.tag] for row in rows if found.tag is not None and found.tag < len(row)]
    has_tokens = heuristics.familiar_share(tags) >= 0.5 or any(
        map(heuristics.is_punctuation, words)
    )
    if has_tokens or not (header and words):
        return False
    if names.named_columns(header)[0] is not None:
        may_be_words = reading.tagged or found.sentence is not None or layout.has_breaks
        return names.letters(header[found.word]) == "text" and (spaced > 0 or not may_be_words)
    cells = ([row[at] for row in rows if at < len(row)] for at in range(len(header)))
    return all(map(names.VALUE.fullmatch, words)) or any(
        names.words_in(own) >= _WORDS_IN_A_TEXT or (names.is_text_name(name) and not is_id(own))
        for name, own in zip(header, cells, strict=True)
    )


def _first_rows(reading: Reading) -> list[list[str]]:
    """From the first below any titles, which may be a header."""
    layout = layout_of(reading)
    rows = [layout.header, *layout.rows] if layout.header else layout.rows
    if layout.delimiter == SPACES:  # so it is a table of one column
        rows = [[" ".join(row)] for row in rows]
    return rows[first_below_titles(rows) :][: names.SAMPLE_ROWS] if rows else [[""]]


def _wordiest_column(first: list[str], rows: list[list[str]]) -> tuple[int, float]:
    """Its place, and the words that its texts have on average."""
    labels = names.distinct(first)
    sample = {name: [row[at] for row in rows if at < len(row)] for at, name in enumerate(labels)}
    return labels.index(likely := names.wordiest(sample)), names.words_in(sample[likely])


def _looks_like_table(reading: Reading) -> bool:
    """Whether what is no corpus is a table of texts, and not plain text."""
    layout, (first, *rows) = layout_of(reading), _first_rows(reading)
    if TABLE_FILE.search(reading.source):
        return bool(reading.head)
    is_named, (column, words) = names.are_names(first), _wordiest_column(first, rows or [first])
    has_text_name = is_named and names.is_text_name(first[column])
    is_wordy = words >= _WORDS_IN_A_TEXT or (has_text_name and layout.is_tidy)
    if len(first) == 1 or not rows or not is_wordy or agreement(rows, len(first)) < 0.9:
        return False
    if layout.delimiter == "\t":
        is_indented = any(not any(row[at] for row in rows if row[at:]) for at in range(len(first)))
        return (len(rows) > 1 or is_named) and not is_indented
    # Prose has a space after its commas, and does not start each line with a number.
    is_numbered = len(rows) > 1 and all(row[0].isdecimal() for row in [first, *rows])
    has_quoted_cell = bool(_QUOTED_TEXT.search(reading.head))
    return (is_named or is_numbered or has_quoted_cell) and (layout.is_tidy or has_text_name)


def _likely_text_column(reading: Reading) -> str:
    """Its name if there is plainly a header, and else its number, which loses no row."""
    first, *rows = _first_rows(reading)
    column, words = _wordiest_column(first, rows or [first])
    is_short = names.are_names(first) and " " not in first[column] and words >= 3
    is_header = layout_of(reading).header or is_short or stands_out(first, rows, column)
    return first[column] if is_header and first[column] else str(column + 1)
