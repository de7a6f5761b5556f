"""A batch's way from words or texts to what is written. Any process can take one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, NoPathError, shown
from hmmtag.io.formats.jsonl import as_json, as_record
from hmmtag.io.formats.records import csv_cell
from hmmtag.io.texts import PackedTexts, cut_texts
from hmmtag.io.word_table import WordTable
from hmmtag.io.writing import TABLE_FORMATS, render
from hmmtag.pipeline.output import Rendered
from hmmtag.pipeline.tagger import reads_symbols, word_table
from hmmtag.tokenize.splitter import NewSplitter

if TYPE_CHECKING:
    from hmmtag.io.tables.rows import Rows
    from hmmtag.pipeline.annotation import Annotator

_LINE_END = re.compile(rb"(?<=[^\n])\n")


class Tools(NamedTuple):
    """What each process has from its start."""

    annotator: "Annotator | None"
    splitter: NewSplitter


class Target(NamedTuple):
    format: str
    column: str | None  # of CoNLL-U
    source: str | None = None  # to be cited, as several files share the output


@dataclass(frozen=True)
class SentenceTask:
    target: Target
    sentences: Sequence[Sentence | str]  # a string is the words, with NUL between them
    first_number: int = 0  # among the sentences of their file

    def light(self, tools: Tools) -> "SentenceTask":
        """For sending. Some formats show only words and tags, and words travel fastest joined."""
        sentences = self._unpacked()
        if self.target.format not in ("slash", "columns") or any(each.markup for each in sentences):
            return self
        if not (tools.annotator and tools.annotator.needs_only_words):
            return self
        return replace(self, sentences=["\0".join(each.words) for each in sentences])

    def run(self, tools: Tools) -> Rendered:
        sentences, annotator, (format, column, _) = self._unpacked(), tools.annotator, self.target
        if annotator:
            annotator.annotate([each for each in sentences if each.words], format == "jsonl")
        if format not in TABLE_FORMATS:
            return render(sentences, format, column)
        names, further = (annotator.tagger.tags, annotator.further) if annotator else ((), ())
        table = WordTable.of_sentences([sentences], names, further)
        table.sentence += self.first_number
        return _as_table(table, self.target, None)

    def _unpacked(self) -> list[Sentence]:
        return [Sentence(it.split("\0")) if isinstance(it, str) else it for it in self.sentences]


@dataclass(frozen=True)
class RowTask:
    target: Target
    rows: "Rows"
    names: Sequence[str]  # of the other columns
    by_line: bool

    def light(self, tools: Tools) -> "RowTask":
        return self

    def run(self, tools: Tools) -> Rendered:
        annotator, texts = tools.annotator, self.rows.texts()
        assert annotator is not None
        if self.target.format not in TABLE_FORMATS:
            return self._as_text(self._tagged(annotator, tools.splitter, texts))
        if annotator.is_plain and not reads_symbols(annotator.tagger):
            try:
                return _as_table(
                    word_table(annotator.tagger, texts, self.by_line), self.target, self.rows
                )
            except (DataError, NoPathError):
                pass  # it comes again below, with its row
        tagged = self._tagged(annotator, tools.splitter, texts)
        table = WordTable.of_sentences(tagged, annotator.tagger.tags, annotator.further)
        return _as_table(table, self.target, self.rows)

    def _tagged(
        self, annotator: "Annotator", splitter: NewSplitter, texts: PackedTexts
    ) -> list[list[Sentence]]:
        """Each sentence's line is its row, by which an error is placed."""
        cut: list[list[Sentence]] = []
        try:
            for row, text in enumerate(texts.strings()):
                cut += cut_texts([text], splitter, self.by_line)
                for sentence in cut[-1]:
                    sentence.source, sentence.lines = self.rows.source, [row]
            annotator.annotate(
                [each for text in cut for each in text], self.target.format == "jsonl"
            )
        except DataError as error:
            raise self.rows.error(
                len(cut) if error.line is None else error.line, error.cause
            ) from None
        return cut

    def _as_text(self, tagged: list[list[Sentence]]) -> bytes:
        if self.target.format == "jsonl":
            return self._as_json(tagged)
        format, parts = self.target.format, []
        for row, (sentences, cells) in enumerate(zip(tagged, self.rows.cells(), strict=True)):
            for sentence in sentences:
                sentence.fields = dict(zip(self.names, cells, strict=True))
            try:
                written = render(sentences, format, self.target.column)
            except DataError as error:
                raise self.rows.error(row, error.cause) from None
            parts.append(self._with_cells(written, row, cells) if format == "columns" else written)
        return b"".join(parts)

    def _with_cells(self, written: bytes, row: int, cells: list[str]) -> bytes:
        for cell in cells if written else ():
            if re.search(r"[\t\r\n]", cell):
                raise self.rows.error(
                    row, f"the columns format cannot hold {shown(cell)}. Write .csv."
                )
        ending = "\t".join(["", *cells]).encode(errors="backslashreplace") + b"\n"
        return _LINE_END.sub(lambda _: ending, written)

    def _as_json(self, tagged: list[list[Sentence]]) -> bytes:
        """Each row's own text is kept, so that no number in it changes."""
        if "sentences" in self.rows.keys():  # noqa: SIM118
            cause = "the output has a field 'sentences' of its own. Rename this table's."
            raise DataError(cause, self.rows.source)
        lines = []
        for whole, sentences in zip(self.rows.objects(), tagged, strict=True):
            opening = whole[:-1].rstrip()
            added = as_json([*map(as_record, sentences)])
            lines.append(f'{opening}{", " * (opening != "{")}"sentences": {added}}}\n')
        return "".join(lines).encode(errors="backslashreplace")


def _as_table(table: WordTable, target: Target, rows: "Rows | None") -> Rendered:
    source = [] if target.source is None else [target.source]
    if target.format == "csv":
        others = rows.cells() if rows else [[]]
        return table.as_csv(["".join([f"{csv_cell(c)}," for c in source + row]) for row in others])
    from hmmtag.io import arrow

    def repeated(array: Any, places: Any) -> Any:
        return array.take(arrow.numbers(places))

    return [
        *(repeated(arrow.strings(PackedTexts.of([name])), 0 * table.row) for name in source),
        *(repeated(array, table.row) for array in (rows.arrays() if rows else ())),
        *arrow.word_arrays(table).values(),
    ]
