"""Reading files of any format, as blocks or as sentences."""

import contextlib
import re
import zipfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, dropwhile, islice
from operator import attrgetter
from typing import Any, BinaryIO, TypeVar

from hmmtag.core.block import Block
from hmmtag.core.frozen import frozen
from hmmtag.core.sentence import Sentence, as_blocks, as_sentences
from hmmtag.errors import DataError, MissingExtraError, OptionError, notice
from hmmtag.io.decoding import ZIP, NotTextError, check_encoding, decode, read_text
from hmmtag.io.files import (
    InputFile,
    Paths,
    as_paths,
    find_files,
    is_rereadable,
    read_blocks,
    seekable,
)
from hmmtag.io.formats.conllu import add_rows
from hmmtag.io.formats.detection import TABLE_FILE, Guess, check_sheet_has_words, detect
from hmmtag.io.formats.layout import layout_of
from hmmtag.io.formats.names import is_header
from hmmtag.io.formats.records import Record
from hmmtag.io.formats.registry import FORMATS, INPUT_FORMATS, TEXT, TOKENS, Format
from hmmtag.io.formats.text import looks_like_prose
from hmmtag.io.source import (
    NAMED_COLUMNS,
    NewSplitter,
    NothingLeftError,
    Reading,
    Skipped,
    TableOfTextsError,
    lazy_regex,
)
from hmmtag.tokenize.english.sentences import EnglishSplitter
from hmmtag.types import Progress, TaggedSentence

HEAD_CHARACTERS = 1 << 14
# A table's head has at least so many lines, however wide they are, up to so many characters.
_TABLE_HEAD_LINES, _LONGEST_TABLE_HEAD = 12, 1 << 22
_PARQUET_START = lazy_regex(rb"PAR1[\x00-\x08\x15-\x19\x26]")  # text may start with PAR1 too
_SHEET_ROWS = 500  # in a chunk, and in the head
_NO_TAGS = "skipped: a table of texts with no tags"
Item = TypeVar("Item")


@frozen
class ReadOptions:
    format: str | None = None
    column: str | None = None
    encoding: str | None = None
    skip_bad: bool = False
    conllu_column: str | None = None  # replaces `column` in CoNLL-U
    symbols: bool = False  # plain text is symbols between spaces, and is not tokenised
    splitter: NewSplitter = EnglishSplitter  # for raw text
    text_column: str | None = None  # the files are tables, with texts in this column
    expects_xml: bool = False  # a file that opens with a tag is XML, whatever its name
    sheet: str | None = None  # of a workbook; by default the first
    header_line: int | None = None  # of a table; 0 for none
    all_readings: bool = False  # of an edition

    def __post_init__(self) -> None:
        if self.format is not None and self.format not in INPUT_FORMATS:
            choices = ", ".join(INPUT_FORMATS)
            raise OptionError(f"unknown format {self.format!r}. Use one of {choices}.")
        check_encoding(self.encoding)


def column_name(column: str | int | None) -> str | None:
    if column is None:
        return None
    if isinstance(column, bool) or not isinstance(column, str | int):
        raise TypeError(f"column must be a name or a number, not {type(column).__name__}")
    name = str(column).strip()
    if not name or (name.removeprefix("-").isdecimal() and not (len(name) < 9 and int(name) > 0)):
        raise OptionError(f"no column {column!r}. Use upos, xpos, morph, a header or 1, 2, ...")
    return name.lower() if name.lower() in NAMED_COLUMNS else name


@frozen
class Document:
    """An open file, of which no sentence has yet been read."""

    file: InputFile
    format: Format | None  # None until it has been detected
    chunks: Iterable[Any]  # of text, or lists of a sheet's records
    reading: Reading
    reached: Callable[[int], None]  # is told how many bytes have been read
    stream: BinaryIO | None = None  # if the file is not text

    def reading_with(self, **changes: Any) -> "Document":
        return replace(self, reading=replace(self.reading, **changes))

    def with_own_tags(self) -> "Document":
        """To be read with all the columns that it has."""
        choose = self.format and self.format.tag_column
        column = choose(self.reading) if choose else self.reading.column
        return self.reading_with(column=column, keeps_tags=True, keeps_columns=True)

    def __iter__(self) -> Iterator[Sentence]:
        for item in self._read(self.chunks):
            for sentence in as_sentences(item) if isinstance(item, Block) else [add_rows(item)]:
                if sentence.rows and not self.reading.tagged and {*(sentence.tags or ())} == {"_"}:
                    sentence.tags = None
                yield sentence

    def note_kept(self) -> None:
        if self.reading.skipped:
            self.reading.skipped.has_kept = True

    def read_blocks(self, take: Callable[[Block], None], on_pause: Callable[[], None]) -> None:
        def take_all(items: list[Any]) -> None:
            for block in items if isinstance(items[0], Block) else as_blocks(items):
                take(block)

        self.read_batches(self._read, take_all, on_pause)

    def read_batches(
        self,
        parse: Callable[[Iterable[str]], Iterable[Item]],
        take: Callable[[list[Item]], None],
        on_pause: Callable[[], None],
    ) -> None:
        """Hand over what has been parsed before each further chunk, which may wait for a person."""
        batch: list[Item] = []

        def flush() -> None:
            if batch:
                self.note_kept()
                take(batch.copy())
                batch.clear()

        def chunks() -> Iterator[str]:
            for chunk in self.chunks:
                yield chunk
                flush()
                if not chunk:
                    on_pause()

        for item in parse(chunks()):
            batch.append(item)  # one at a time, as `chunks` empties the batch between them
        flush()
        if self.reading.skipped:  # now, before a file in a folder is made whole
            self.reading.skipped.check_some_kept()

    def _read(self, chunks: Iterable[str]) -> Iterator[Block | Sentence]:
        """The first sentence of a file starts a paragraph."""
        assert self.format and self.format.read
        is_first, has_words = True, False
        for item in self.format.read(chunks, self.reading):
            has_words = has_words or bool(
                item.word_count if isinstance(item, Block) else item.words
            )
            if not (item or item.markup):
                continue
            self.note_kept()
            if isinstance(item, Block):
                item.source = self.reading.source
                if is_first:
                    item.start_paragraph()
            elif is_first:
                item.paragraph_start = True
            is_first = False
            yield item
        if not (has_words or self.reading.tagged or self.reading.skipped):
            say_no_words(self)


def say_no_words(document: Document) -> None:
    if document.reading.head and document.format and document.format is not TEXT:
        advice = f"read as {document.format.name}. For plain text, use --input-format text."
        notice(f"{document.file.name}: found no words when it was {advice}")
    elif document.reading.head or document.file.path != "-":  # an empty pipe is no surprise
        notice(f"{document.file.name}: found no words")


def open_files(
    files: list[InputFile], options: ReadOptions, tagged: bool, progress: Progress | None
) -> Iterator[Document]:
    """Open each file in turn, and at the end tell of the sentences that were skipped."""
    skipped = Skipped() if options.skip_bad else None
    done, total = 0, sum(file.size for file in files)

    def reached(before: int, position: int) -> None:
        if progress:
            progress("Kilobytes read", min(before + position, total) // 1000, total // 1000)

    is_table, opened, unreadable = options.text_column is not None, 0, 0
    for file in files:
        tell, done = partial(reached, done), done + file.size
        may_skip = options.skip_bad and (file.folder or len(files) > 1) and is_rereadable(file)
        reading = Reading(
            *(file.name, "", tagged, options.column, skipped, options.splitter),
            follows_model=options.conllu_column is not None,
            text_column=options.text_column,
            header_line=options.header_line,
            all_readings=options.all_readings,
            encoding=options.encoding,
        )
        if skipped:
            skipped.is_in_last_file = file is files[-1]
        with contextlib.ExitStack() as stack:
            try:
                document = _open(file, options, reading, tell, stack, bool(may_skip))
            except (DataError, MissingExtraError) as error:
                if isinstance(error, NotTextError) and file.folder:
                    notice(f"{file.name}: skipped: not a text file")
                elif isinstance(error, TableOfTextsError) and file.folder and tagged:
                    notice(f"{file.name}: {_NO_TAGS}")
                elif isinstance(error, MissingExtraError) and file.folder and not is_table:
                    notice(f"{file.name}: skipped: {error}")
                elif may_skip and not isinstance(error, TableOfTextsError | MissingExtraError):
                    notice(f"skipped {error}")
                    unreadable += 1
                else:
                    raise
                continue
            if file.folder and not (is_table or options.format) and _is_side_table(document):
                notice(f"{file.name}: skipped: no header names its words and tags")
                continue
            opened += 1
            yield document
    if unreadable and not opened:
        raise NothingLeftError("nothing is left: every file was skipped.")
    if skipped and skipped.count:
        skipped.check_some_kept()
        notice(str(skipped))


def _is_side_table(document: Document) -> bool:
    """A workbook beside a corpus is most often a list of its files or speakers."""
    return document.reading.sheet is not None and not is_header(layout_of(document.reading).header)


def _open(
    file: InputFile,
    options: ReadOptions,
    reading: Reading,
    reached: Callable[[int], None],
    stack: contextlib.ExitStack,
    checks_first: bool,
) -> Document:
    """`checks_first`: decode it all, before any of it is used. `stack` closes the file."""
    blocks, is_table = read_blocks(file, reached), options.text_column is not None
    first = next(blocks, b"")
    blocks = chain([first] if first else [], blocks)
    asked = FORMATS[options.format] if options.format else None
    packed, stream = _packed_format(file, first, blocks, stack)
    if asked and asked is not packed and (asked.signature or packed):
        if not packed:
            raise reading.error(f"this is not a {asked.suffix} file.")
        if not (is_table or asked.read is packed.read):
            raise reading.error(f"this is a {packed.suffix} file, not {asked.name}.")
    if options.sheet is not None and not (
        file.folder or (packed and packed.member and packed.read_rows)
    ):
        raise reading.error("--sheet is for an .xlsx workbook, and this is none.")
    document = Document(file, packed or asked, (), reading, reached, stream)
    if packed and packed.read_rows:
        if is_table and not packed.member:  # whose columns have names and types of their own
            return document.reading_with(head=packed.name)
        return _with_rows(document, packed.read_rows(stream, file.name, options.sheet))
    if packed and packed.unpack:
        chunks = packed.unpack(stream, file.name)
    else:
        if checks_first:
            deque(read_text(file, options.encoding), maxlen=0)
        blocks = iter([first]) if stream else blocks  # for the error, if it is another archive
        chunks = decode(blocks, file.name, options.encoding, keep_line_ends=is_table)
    lines = _TABLE_HEAD_LINES if is_table or TABLE_FILE.search(file.name) else 0
    head, first_line, chunks = _peek(chunks, is_table, lines)
    return replace(document, chunks=chunks).reading_with(head=head, first_line=first_line)


def _packed_format(
    file: InputFile, first: bytes, blocks: Iterator[bytes], stack: contextlib.ExitStack
) -> tuple[Format | None, BinaryIO | None]:
    """The format of a file that is not text, if we read it, and the file's contents."""
    if not (first.startswith(ZIP) or _PARQUET_START.match(first)):
        return None, None
    stream, members = stack.enter_context(seekable(file, blocks, first[:4])), [""]
    with contextlib.suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        members += zipfile.ZipFile(stream).namelist()
    fitting = (each for each in FORMATS.values() if each.signature == first[:4])
    return next((each for each in fitting if each.member in members), None), stream


def _with_rows(document: Document, rows: Iterable[list[str]]) -> Document:
    """Its chunks are then lists of records. Its head shows the first rows as lines."""
    records: Iterator[Record]
    records = (Record(line, "\t".join(cells), cells) for line, cells in enumerate(rows, 1))
    records = dropwhile(lambda record: not record.first_line.strip(), records)
    chunks = iter(lambda: [*islice(records, _SHEET_ROWS)], [])
    first = next(chunks, [])
    head = "".join([f"{record.first_line}\n" for record in first]) if first else ""
    return replace(document, chunks=chain([first], chunks)).reading_with(head=head, sheet=first)


def open_documents(
    files: list[InputFile], options: ReadOptions, *, tagged: bool, progress: Progress | None = None
) -> Iterator[Document]:
    for document in open_files(files, options, tagged, progress):
        file = document.file
        try:
            format, reading, doubt = _format_of(document, options)
        except TableOfTextsError:
            if not (tagged and file.folder):
                raise
            notice(f"{file.name}: {_NO_TAGS}")
            continue
        if doubt:
            notice(f"{file.name}: {doubt}")
        if format.tag_column and options.conllu_column:
            reading = replace(reading, column=options.conllu_column)
        if tagged and (format.is_raw or not format.has_tags):
            if not reading.head:
                continue
            if file.folder is None or options.format:
                advice = "If it is a tagged corpus, name its format with --input-format."
                raise reading.error(f"found no tags: this looks like plain text. {advice}")
            notice(f"{file.name}: skipped: plain text with no tags")
            continue
        # A sentence of CoNLL-U has all its columns in its rows.
        reading = replace(reading, keeps_columns=not format.tag_column)
        yield replace(document, format=format, reading=reading)


def _format_of(document: Document, options: ReadOptions) -> Guess:
    format, reading = document.format, document.reading
    if format and format.member and format.read_rows and not options.format:
        reading = replace(reading, layout=layout_of(reading))
        return Guess(format, reading, check_sheet_has_words(reading))
    guess = Guess(format, reading) if format else detect(reading, options.expects_xml)
    if guess.format is TEXT and options.symbols and not options.format:
        doubt = (
            "read as symbols between spaces, a sequence a line. "
            "If it is prose, add --input-format text."
        )
        return Guess(TOKENS, reading, doubt * looks_like_prose(reading.head))
    return guess


def _peek(
    chunks: Iterator[str], keeps_blank_lines: bool, least_lines: int
) -> tuple[str, int, Iterator[str]]:
    """The first lines, to tell the format by, the number of the first, and all the chunks again.
    They are the same lines however the bytes arrive, so that a pipe reads as its file does, unless
    live input pauses."""
    start, length, lines = [], 0, 0
    for chunk in chunks:
        start.append(chunk)
        length += len(chunk if length else chunk.lstrip())
        lines += chunk.count("\n") or chunk.count("\r")
        has_lines = lines >= least_lines or length > _LONGEST_TABLE_HEAD
        if (length > HEAD_CHARACTERS and has_lines) or (length and not chunk):
            break
    head = "".join(start) if length else ""
    blank = 0 if keeps_blank_lines else head.rfind("\n", 0, len(head) - len(head.lstrip())) + 1
    first_line, head = head.count("\n", 0, blank) + 1, head[blank:]
    size = HEAD_CHARACTERS
    if least_lines and len(head) > size:
        found = re.match(rf"(?:[^\r\n]*(?:\r?\n|\r(?!\n))){{{least_lines}}}", head)
        size = min(max(size, found.end() if found else len(head)), _LONGEST_TABLE_HEAD)
    if len(head) > size:
        head = head[:size].rpartition("\n")[0] or head[:size]
    return head, first_line, chain(start, chunks)


def read_sentences(
    paths: Paths, *, tagged: bool, column: str | int | None = None, **options: Any
) -> Iterator[Sentence]:
    """Yield every sentence, with all its columns. Unless `tagged`, tags are optional and raw text
    is welcome."""
    checked = ReadOptions(column=column_name(column), **options)
    return chain.from_iterable(open_documents(find_files(paths), checked, tagged=tagged))


class Corpus(Iterator[TaggedSentence]):
    """Tagged sentences, read as they are asked for.

    `column` is the tag column: the one asked for, or "upos" once a CoNLL-U file has been read.
    """

    def __init__(self, files: list[InputFile], options: ReadOptions, name: str) -> None:
        self.column = options.column
        self.is_treebank = False  # a CoNLL-U file has been read
        self._name = name
        self._sentences = self._read(files, options)

    def _read(self, files: list[InputFile], options: ReadOptions) -> Iterator[TaggedSentence]:
        for document in open_documents(files, options, tagged=True):
            if document.format and document.format.tag_column:
                self.column, self.is_treebank = self.column or "upos", True
            for sentence in filter(attrgetter("words"), document.reading_with(keeps_columns=False)):
                yield list(zip(sentence.words, sentence.tags or (), strict=True))

    def __next__(self) -> TaggedSentence:
        return next(self._sentences)

    def __str__(self) -> str:
        """The paths, for a message."""
        return self._name


def name_paths(paths: Paths) -> str:
    """The paths as a message names them."""
    names = [InputFile(path).name for path in as_paths(paths)]
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def read_corpus(
    paths: Paths,
    *,
    format: str | None = None,
    column: str | int | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> Corpus:
    """Read a tagged corpus lazily, as sentences of (word, tag) pairs.

    Args:
        paths: A file or a folder, or several. Compressed files are unpacked.
        format: "conllu", "slash", "columns", "vertical", "brackets", "jsonl", "xlsx" or
            "parquet"; or detected.
        column: Where the tags are: "upos" (the default for CoNLL-U), "xpos", "morph" (UPOS and
            FEATS joined), a number counted from 1, or a name in the header row.
        encoding: Needed only for a file that is neither UTF-8 nor UTF-16.
        skip_bad: Pass over malformed sentences, with a warning, where they would be an error.
    """
    paths, options = as_paths(paths), ReadOptions(format, column_name(column), encoding, skip_bad)
    return Corpus(find_files(paths), options, name_paths(paths))
