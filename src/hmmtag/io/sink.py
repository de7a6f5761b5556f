"""A *sink* is a format's side of an open output: what it writes before, between and after the
blocks. This plain one writes nothing of its own."""

import sys
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from typing import Any, BinaryIO, NamedTuple

from hmmtag.errors import DataError, OptionError, listed
from hmmtag.io.source import WORD_COLUMNS, kept_apart


class Place(NamedTuple):
    stream: BinaryIO
    name: str  # for a message
    stack: ExitStack  # which closes it
    id_prefix: str  # keeps its sentences' ids apart from those of other outputs
    joins_files: bool

    def check_is_no_terminal(self, format: str) -> None:
        if self.stream is sys.stdout.buffer and sys.stdout.isatty():
            raise OptionError(f"the {format} format is not text. Name a file with -o.")


class Heading(NamedTuple):
    """What stands above one input's words: the columns of a table, or the tag of a text."""

    source: str = ""
    cites_source: bool = False  # the first column names the input file
    result_names: Sequence[str] = WORD_COLUMNS  # the columns that we add
    others: Sequence[str] = ()  # the input's own
    other_types: Sequence[Any] = ()  # theirs, or their whole fields, for Arrow
    has_header_row: bool = False  # even in a format that may do without one
    is_one_text: bool = False  # not a table of them
    texts: Collection[str] = ()  # result columns that the user has named, which hold strings
    keeps_markup: bool = False  # the input's own, which needs none of ours around it

    def beside(self, table: Any) -> "Heading":
        """With the other columns of a `TextTable`, if there is one."""
        if not table:
            return self
        result_names = [*self.result_names, *["row"] * table.numbers_rows]
        return self._replace(result_names=result_names, others=table.names, other_types=table.types)

    @property
    def names(self) -> list[str]:
        source = ["source"] * self.cites_source
        return [
            *source,
            *kept_apart(self.others, [*source, *self.result_names]),
            *self.result_names,
        ]

    @property
    def schema(self) -> Any:
        from hmmtag.io.arrow import COLUMN_TYPES, pa

        own = [
            "string" if name in self.texts else COLUMN_TYPES.get(name, pa.int64())
            for name in self.result_names
        ]
        types = ["string"] * self.cites_source + [*self.other_types, *own]
        return pa.schema(
            kind.with_name(name) if isinstance(kind, pa.Field) else (name, kind)
            for name, kind in zip(self.names, types, strict=True)
        )

    def cannot_follow(self, cause: str) -> DataError:
        return DataError(f"{cause}. Write a file each: -o DIR/", self.source)

    def check_same_columns(self, first: "Heading") -> None:
        """Inputs that share one table must give it the same columns."""
        if [*self.others] != [*first.others]:
            cause = f"its other columns are {listed(self.others)}, not {listed(first.others)}"
            raise self.cannot_follow(f"{cause} as in {first.source}")


class Sink:
    def __init__(self, place: Place, heading: Heading) -> None:
        """The heading is that of the first input."""
        self.place, self.first = place, heading

    def begin(self, heading: Heading) -> None:
        """Before each input's words."""

    def append(self, rendered: Any) -> None:
        """What the format's `write` gave."""
        for piece in [rendered] if isinstance(rendered, bytes) else rendered:
            self.write(piece)

    def write(self, rendered: bytes) -> None:
        rest = memoryview(rendered)
        while rest:  # an unbuffered stream (python -u) may take only a part
            rest = rest[self.place.stream.write(rest) :]
        self.place.stream.flush()

    def end(self) -> None:
        """After the last input, unless the job has failed."""


class TableSink(Sink):
    def begin(self, heading: Heading) -> None:
        heading.check_same_columns(self.first)
