"""What a job is to read, and how a model wants it read."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.frozen import frozen
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, OptionError
from hmmtag.io.files import find_files
from hmmtag.io.formats.registry import FORMATS, LINES, TEXT
from hmmtag.io.reading import Corpus, ReadOptions, name_paths, read_sentences
from hmmtag.io.tagsets import TagMapping
from hmmtag.tokenize.splitter import Splitter
from hmmtag.types import Progress, TaggedSentence

_PLAIN = (TEXT.name, LINES.name)
# What a table is, or what its texts are.
_FOR_TABLES = (*(name for name, format in FORMATS.items() if format.open_table), *_PLAIN)


@frozen
class Inputs:
    """What the user asked to have read. `str(inputs)` names the paths, for a message."""

    paths: tuple[str, ...]
    options: ReadOptions

    @property
    def column(self) -> str | None:
        return self.options.column

    def tagged_like(self, tagger: Tagger) -> "Inputs":
        """The same inputs, reading the column that `tag` would write unless --column was given."""
        if self.column:
            return self
        in_conllu = pipeline_of(tagger).conllu_column if tagger.column else None
        options = replace(self.options, column=tagger.column, conllu_column=in_conllu)
        return replace(self, options=options)

    def for_tagger(self, tagger: Tagger) -> "Inputs":
        """The same inputs, cut as the model cuts text. Symbols are cut as prose only on request."""
        symbols = pipeline_of(tagger).model.reads_symbols
        if symbols and self.options.format in _PLAIN:
            return self
        splitter = partial(_splitter, tagger)  # which can be pickled, for Dask
        return replace(self, options=replace(self.options, symbols=symbols, splitter=splitter))

    def with_texts_in(self, text_column: str | None) -> "Inputs":
        if text_column is not None and self.options.format not in (None, *_FOR_TABLES):
            raise OptionError(
                f"with --text-column, --input-format is one of {', '.join(_FOR_TABLES)}"
            )
        return replace(self, options=replace(self.options, text_column=text_column))

    def corpus(self) -> Corpus:
        return Corpus(find_files(self.paths), self.options, str(self))

    def sentences(self, *, tagged: bool) -> Iterator[Sentence]:
        return read_sentences(self.paths, tagged=tagged, **vars(self.options))

    def tagged(self, mapping: TagMapping | None, progress: Progress) -> Iterator[Sentence]:
        """The sentences with their tags mapped. To have none is an error that names the files."""
        tokens = 0
        for sentence in self.sentences(tagged=True):
            if mapping:
                sentence.tags = mapping.rename(sentence.tags or ())
            if sentence.words:
                tokens += len(sentence.words)
                progress("Reading", tokens, 0)
                yield sentence
        if not tokens:
            raise DataError("found no tagged words. Name a tagged corpus.", str(self))

    def pairs(self, mapping: TagMapping | None, progress: Progress) -> Iterator[TaggedSentence]:
        for sentence in self.tagged(mapping, progress):
            yield list(zip(sentence.words, sentence.tags or (), strict=True))

    def with_column(self, column: str | None) -> "Inputs":
        return replace(self, options=replace(self.options, column=column))

    def __str__(self) -> str:
        return name_paths(self.paths)


def _splitter(tagger: Tagger, by_line: bool) -> Splitter:
    return pipeline_of(tagger).splitter(by_line)
