"""Opening tables of any kind."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack

from hmmtag.io.files import InputFile
from hmmtag.io.formats import json_values
from hmmtag.io.reading import ReadOptions, open_files
from hmmtag.io.tables import delimited, json_rows
from hmmtag.io.tables.rows import TextTable
from hmmtag.types import Progress


def open_tables(
    files: list[InputFile],
    options: ReadOptions,
    needs_names: Callable[[InputFile], bool],
    progress: Progress | None,
) -> Iterator[TextTable]:
    """`needs_names` is asked about JSON, whose columns take a further reading to find."""
    name = options.text_column or ""
    for opened in open_files(files, options, False, progress):
        file, _, chunks, reading, _ = opened
        if reading is None:
            from hmmtag.io.tables import parquet

            with ExitStack() as stack:
                yield parquet.open_table(opened, name, stack)
        elif not reading.head:
            yield TextTable(file, "jsonl", None, list, lambda take, on_pause: None)
        elif options.format == "jsonl" or (options.format != "columns" and _is_json(reading.head)):
            # JSON has no line ends inside its texts to keep.
            chunks = (chunk.replace("\r\n", "\n").replace("\r", "\n") for chunk in chunks)
            yield json_rows.open_table(
                file, chunks, reading, name, options.encoding, needs_names(file)
            )
        else:
            yield delimited.open_table(file, chunks, reading, name)


def _is_json(head: str) -> bool:
    lines = [line for line in map(str.strip, head.splitlines()) if line]
    return (
        lines[0] in ("{}", "[]") or json_values.resembles(lines) or json_values.resembles(lines[:1])
    )
