"""What becomes of the matches of a search: a table of them, or a table of their counts."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hmmtag.core.columns import Labels, Strings
from hmmtag.io.files import InputFile
from hmmtag.io.formats.registry import JSONL, Format
from hmmtag.io.output import Output
from hmmtag.io.sink import Heading
from hmmtag.io.source import Rows, Target, kept_apart, rows_within
from hmmtag.search.counting import (
    COLUMNS,
    Tally,
    check_names,
    key_named,
    no_such_key,
)
from hmmtag.search.matches import Key, Matches
from hmmtag.search.pattern import Pattern

if TYPE_CHECKING:
    from hmmtag.io.tables import TextTable

USUAL_CONTEXT = 5  # words
_FILE = "file"


@dataclass
class Results(ABC):
    """`prepare` runs on any thread, and the rest in order."""

    output: Output
    format: Format
    pattern: Pattern
    files: list[InputFile]
    is_of_tables: bool
    context: int | None = None  # words, if the user has asked; then it runs on past the sentence
    by: Sequence[str] = ()

    needs_lemmas = True
    needs_every_block = False  # even one without a match

    @property
    def keys(self) -> Sequence[Key]:
        """What the matches will be counted by."""
        return ()

    @property
    def needs_names(self) -> bool:
        """Of a table's other columns, before its first row."""
        return False

    def begin(self, file: InputFile, table: "TextTable | None") -> None:  # noqa: B027
        """Before a file's first block."""

    def look_at(self, part: "TextTable") -> None:  # noqa: B027
        """Before some rows of a table are searched."""

    @abstractmethod
    def prepare(self, matches: Matches) -> Any: ...

    def add(self, prepared: Any) -> None:
        self.output.append(prepared)

    def finish(self) -> None:  # noqa: B027
        """After the last block."""

    @property
    def context_words(self) -> int:
        return USUAL_CONTEXT if self.context is None else self.context

    def _in_context(self, matches: Matches) -> tuple[Strings, Strings, Strings]:
        return matches.in_context(self.context_words, runs_on=self.context is not None)

    def _write(self, rows: Rows, source: str | None = None) -> Any:
        assert self.format.write_rows
        return self.format.write_rows(rows, Target(source=source))


class MatchTable(Results):
    """A row a match: where it is, or its row's other cells; the match in its context; its lemma;
    and the words of each label."""

    @property
    def needs_names(self) -> bool:
        return self.format is not JSONL

    def begin(self, file: InputFile, table: "TextTable | None") -> None:
        self.output.begin(self.format, self._heading._replace(source=file.name).beside(table))

    def prepare(self, matches: Matches) -> Any:
        block, only, lemmas = matches.block, np.zeros(len(matches), np.int64), matches.lemmas
        columns: list[Any] = [
            *self._in_context(matches),
            Strings.of([""]).take(only) if lemmas is None else lemmas,
            *(matches.values(Key("word", label)) for label in self.pattern.labels),
        ]
        if not block.table:
            columns[:0] = Strings.of([block.source]).take(only), block.lines()[matches.firsts]
        rows = Rows(
            dict(zip(self._heading.result_names, columns, strict=True)), block.table, matches.rows
        )
        return self._write(rows, block.table.source if self._heading.cites_source else None)

    def finish(self) -> None:
        self.output.finish(self.format, self._heading)

    @property
    def _heading(self) -> Heading:
        result_names = [
            *(_FILE, "line") * (not self.is_of_tables),
            "left",
            "match",
            "right",
            "lemma",
        ]
        labels, cites_source = self.pattern.labels, self.is_of_tables and len(self.files) > 1
        return Heading(
            "", cites_source, [*result_names, *labels], has_header_row=True, texts=labels
        )


class _Counted(NamedTuple):
    matches: Matches
    groups: list[Labels]  # [sentences]
    values: list[Strings | Labels]  # [matches]


@dataclass
class CountTable(Results):
    """A row for each tuple of values, the commonest first.

    A *group* is a tuple of the values that are not the match's own: its file, or cells of its row.
    Groups come in the order that they were met, and a rate is of its group's words. Without `by`,
    the rows are of lemmas, or of words where there are no lemmas.
    """

    def __post_init__(self) -> None:
        check_names(self.by or ["lemma"])
        named = {name: key_named(name, self.pattern) for name in self.by}
        self._keys = {name: key for name, key in named.items() if key}
        self._groups = [name for name in self.by if name not in self._keys]
        self.needs_lemmas, self.needs_every_block = not self.by, bool(self.by)
        self._words, self._matches = Tally(len(self._groups)), Tally(len(self.by) or 1)
        if not self.is_of_tables:
            self._check_groups([])

    @property
    def keys(self) -> Sequence[Key]:
        return [*self._keys.values()]

    @property
    def needs_names(self) -> bool:
        return bool({*self._groups} - {_FILE})

    def begin(self, file: InputFile, table: "TextTable | None") -> None:
        if table:
            self._check_groups(self._names_in(table))

    def _check_groups(self, names: list[str]) -> None:
        for name in self._groups:
            if name not in (_FILE, *names):
                raise no_such_key(name, self.pattern, [_FILE, *names])

    @staticmethod
    def _names_in(table: "TextTable") -> list[str]:
        """A column that has one of our names goes by another, such as input_lemma."""
        return kept_apart(table.labels, (_FILE, *COLUMNS))

    def prepare(self, matches: Matches) -> _Counted:
        keys = self.keys if self.by else [Key("lemma" if "lemma" in matches.columns else "word")]
        groups = [self._of_sentences(name, matches) for name in self._groups]
        return _Counted(matches, groups, [*map(matches.values, keys)])

    def _of_sentences(self, name: str, matches: Matches) -> Labels:
        block = matches.block
        if name == _FILE:
            source = block.table.source if block.table else block.source
            return Labels(np.zeros(len(block), np.intc), (source,))
        column = self._names_in(block.table).index(name)
        return Labels.of(row[column] for row in block.table.cells_of(block)).take(
            rows_within(block)
        )

    def add(self, prepared: _Counted) -> None:
        matches, groups, values = prepared
        self._words.add(groups, np.diff(matches.block.first_words))
        own = [group.take(matches.sentences) for group in groups]
        self._matches.add([*own, *values], np.ones(len(matches), np.int64))

    @cached_property
    def columns(self) -> dict[str, Any]:
        """Those of the table, once all is counted."""
        texts, counts, width = self._matches.columns, self._matches.counts, len(self._groups)
        # Adding no words finds each row's group.
        groups = self._words.add([*map(Strings.of, texts[:width])], np.zeros_like(counts))
        spelled = [*map("\0".join, zip(*texts[width:], strict=True))]
        order = np.array(sorted(range(len(counts)), key=spelled.__getitem__), np.int64)
        order = order[np.lexsort((-counts[order], groups[order]))]
        values = {
            name: Strings.of(own).take(order)
            for name, own in zip([*self._groups, *self._keys] or ["lemma"], texts, strict=True)
        }
        if not self.by:
            return values | {"count": counts[order]}
        rates = 1e6 * counts / self._words.counts[groups]
        names = kept_apart(self.by, ("count", "per_million"))
        named = {name: values[own] for name, own in zip(names, self.by, strict=True)}
        return named | {"count": counts[order], "per_million": rates[order]}

    def finish(self) -> None:
        names = [*self.columns]
        self.output.begin(
            self.format,
            Heading(result_names=names, has_header_row=True, texts=names[: len(self.by)]),
        )
        self.output.append(self._write(Rows(self.columns)))
