"""What every tagger can do, whatever its method."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.archive import FORMAT_VERSION, ModelRecord, encode_record
from hmmtag.core.batching import Sentences, check_threads, in_batches, in_threads
from hmmtag.core.block import as_words
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.passage import Passage
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, notice, shown
from hmmtag.io.atomic import write_atomically
from hmmtag.io.formats.conllu import conllu_column
from hmmtag.io.texts import PackedTexts, checked_texts, cut_texts, tokens_of, words_of
from hmmtag.io.word_table import WordTable
from hmmtag.tokenize.english.sentences import SentenceReader
from hmmtag.tokenize.splitter import Splits, Splitter, SymbolSplitter
from hmmtag.types import StrPath, TaggedSentence, Token, Word

if TYPE_CHECKING:
    from typing_extensions import Self

_UNPICKLER = "hmmtag.pickles:read_tagger"  # every pickle holds this path

Allowed = dict[str, tuple[int, ...]]  # respelled word -> tag ids
SomeTagger = TypeVar("SomeTagger", bound="Tagger")


class TextParts(Protocol):
    """What a whole-text model has besides its tags."""

    @property
    def joins_at_spaces(self) -> bool: ...

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of lemma, upos, xpos and feats that it knows."""

    def splitter(self, by_line: bool) -> Splits: ...

    def warm_up(self) -> None: ...

    def expand(self, sentences: Sequence[Sentence]) -> None:
        """Replace the multiword tokens of sentences that we cut by their words."""

    def complete(self, sentences: Sequence[Sentence]) -> None:
        """Add the other columns to sentences that have their tags."""


class Tagger(ABC):
    """A trained model. It never changes, so threads may share it, and it can be pickled.

    A method's class supplies `_label_batch`, `_store`, `_restore` and, if it learns from tagged
    text, a constructor that `hmmtag.models.registry` names. Other modules use the functions
    below this class, which keeps its public face small.
    """

    _method: ClassVar[str]
    _parts: "TextParts | None" = None

    def __init__(self, lexicon: Lexicon, settings: Mapping[str, Any]) -> None:
        self._lexicon = lexicon
        self._settings = dict(settings)
        self._column: str | None = None
        self._allowed: Allowed = {}

    @property
    def method(self) -> str:
        return self._method

    @property
    def tags(self) -> tuple[str, ...]:
        """The tagset, sorted."""
        return self._lexicon.tags

    @property
    def column(self) -> str | None:
        """The corpus column that the tags came from, if it is known."""
        return self._column

    def knows(self, word: str) -> bool:
        """Whether the word, in this casing, was in the training text."""
        return self._lexicon.find(word) is not None

    def tag(self, words: Iterable[str]) -> TaggedSentence:
        """[(word, tag), ...] for one sentence that is already split into words."""
        return warn_if_texts(self, self._pair_batch([words])[0])

    def tag_sents(self, sentences: Sentences, threads: int = 1) -> list[TaggedSentence]:
        """`tag` for many sentences. The result is the same for any number of threads."""
        return in_batches(self._pair_batch, sentences, threads)

    def label_sents(self, sentences: Sentences, threads: int = 1) -> list[list[str]]:
        """`tag_sents` without the words, which is quicker."""
        return in_batches(self._label_batch, sentences, threads)

    def tag_text(self, text: str) -> list[list[Token]]:
        """Split raw text into sentences and words, and tag them."""
        return [*map(tokens_of, tag_raw_text(self, text))]

    def tag_texts(self, texts: Iterable[str | None], threads: int = 1) -> list[list[list[Token]]]:
        """`tag_text` for each text of a list, a pandas or Polars Series, or an Arrow array.

        A missing text gives [].
        """

        def tag_batch(batch: Sequence[Any]) -> list[list[list[Token]]]:
            return [[*map(tokens_of, text)] for text in self._tag_texts(batch, False)]

        return in_batches(tag_batch, checked_texts(texts), threads)

    def tag_table(self, texts: Iterable[str | None], threads: int = 1) -> Any:
        """A `pyarrow.Table` with a row for each word of the texts. It needs the `arrow` extra.

        Its columns are row (the text's position), sentence, word, tag, start and end. A whole-text
        model adds lemma, upos, xpos and feats, so far as it knows them.
        """
        from hmmtag.io import arrow

        def tag_batch(numbered: tuple[int, PackedTexts]) -> Any:
            return arrow.as_batch(word_table(self, numbered[1], False), numbered[0])

        check_threads(threads)
        return arrow.as_table(list(in_threads(tag_batch, arrow.packed_batches(texts), threads)))

    def annotate(self, text: str) -> list[list[Word]]:
        """Split raw text into sentences and words, with all that the model can say of each."""
        sentences, column = tag_raw_text(self, text), conllu_column(self.column, self.tags)
        if self._parts:
            self._parts.complete(sentences)
        return [words_of(sentence, column) for sentence in sentences]

    def with_lexicon(self, mapping: Mapping[str, str | Iterable[str]]) -> "Self":
        """A new tagger that gives each listed word, in that casing, only its listed tags."""
        if not isinstance(mapping, Mapping):
            raise TypeError("a lexicon is a mapping from words to their tags")
        allowed: dict[str, set[int]] = {}
        for word, tags in zip(as_words(mapping), mapping.values(), strict=True):
            names = [tags] if isinstance(tags, str) else list(tags)
            if not names:
                raise DataError(f"the lexicon gives {shown(word)} no tag")
            ids = {
                self._lexicon.tag_id(name, f"the lexicon gives it to {shown(word)}")
                for name in names
            }
            allowed.setdefault(self._lexicon.spell(word), set()).update(ids)
        tagger = copy.copy(self)
        tagger._allowed = self._allowed | {word: tuple(sorted(allowed[word])) for word in allowed}
        return tagger

    def save(self, path: StrPath) -> None:
        """Write the model file. An older file at `path` survives any failure."""
        data = model_bytes(self)
        with write_atomically(path) as stream:
            stream.write(data)

    def __repr__(self) -> str:
        words, tags = len(self._lexicon.forms), len(self.tags)
        return f"<hmmtag {self.method} tagger: {tags:,} tags, {words:,} words>"

    def __copy__(self) -> "Self":
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return resolve_name(_UNPICKLER), (model_bytes(self),)

    @abstractmethod
    def _label_batch(self, sentences: Sequence[Iterable[str]]) -> list[list[str]]:
        """The tags of unchecked sentences, obeying `_allowed`."""

    @abstractmethod
    def _store(self, record: ModelRecord) -> None:
        """Add whatever the method needs beyond the lexicon and the settings."""

    @classmethod
    @abstractmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        """The reverse of `_store`. Raises `Damage` or `OptionError` for what cannot be right."""

    @property
    def _reads_symbols(self) -> bool:
        """Whether its input is sequences of plain symbols, which no rules of language may cut."""
        return not self._lexicon.respells

    def _label_passage(self, passage: Passage) -> NDArray[np.int32] | None:
        """The tag ids, if the method can find them without a Python object for each word."""
        return None

    def _cut_texts(self, texts: Sequence[str], by_line: bool) -> list[list[Sentence]]:
        cut = cut_texts(texts, partial(new_splitter, self), by_line)
        if self._parts:
            self._parts.expand([sentence for text in cut for sentence in text])
        return cut

    def _tag_texts(self, texts: Sequence[str], by_line: bool) -> list[list[Sentence]]:
        cut = self._cut_texts(texts, by_line)
        sentences = [sentence for text in cut for sentence in text]
        labels = self.label_sents([sentence.words for sentence in sentences])
        for sentence, tags in zip(sentences, labels, strict=True):
            sentence.tags = tags
        return cut

    def _pair_batch(self, sentences: Sequence[Iterable[str]]) -> list[TaggedSentence]:
        checked = [as_words(sentence) for sentence in sentences]
        labelled = zip(checked, self._label_batch(checked), strict=True)
        return [list(zip(words, tags, strict=True)) for words, tags in labelled]

    def _record(self) -> ModelRecord:
        record = ModelRecord(self.method, self._column, self._settings, version=FORMAT_VERSION)
        self._lexicon.store(record)
        self._store(record)
        if self._allowed:
            pairs = sorted((word, tag) for word, tags in self._allowed.items() for tag in tags)
            record.put_strings("allowed.word", [word for word, _ in pairs])
            record.put_integers("allowed.tag", np.array([tag for _, tag in pairs], dtype=np.int64))
        return record

    @classmethod
    def _from_record(cls, record: ModelRecord) -> "Self":
        tagger = cls._restore(record, Lexicon.restore(record))
        tagger._column = record.column
        if "allowed.tag" in record.arrays:
            words = record.strings("allowed.word")
            tags = record.integers("allowed.tag", length=len(words), below=len(tagger.tags))
            for word, tag in zip(words, tags.tolist(), strict=True):
                tagger._allowed[word] = (*tagger._allowed.get(word, ()), tag)
        return tagger


def tag_raw_text(tagger: Tagger, text: str) -> list[Sentence]:
    if not isinstance(text, str):
        raise TypeError(f"raw text is a string, not {type(text).__name__}. For words, use tag.")
    return tagger._tag_texts([text], False)[0]


def cut_raw_text(tagger: Tagger, text: str) -> list[Sentence]:
    return tagger._cut_texts([text], False)[0]


def word_table(tagger: Tagger, texts: PackedTexts, by_line: bool) -> WordTable:
    if tagger._parts is None and not tagger._reads_symbols:
        passage = Passage()
        first_sentences = SentenceReader(by_line).read_each(*texts, passage)
        if (tags := tagger._label_passage(passage)) is not None:
            return WordTable.of_passage(passage, first_sentences, tags, tagger.tags)
    tagged = tagger._tag_texts(texts.strings(), by_line)
    if tagger._parts:
        tagger._parts.complete([sentence for text in tagged for sentence in text])
    return WordTable.of_sentences(tagged, tagger.tags, further_columns(tagger))


def warn_if_texts(tagger: Tagger, tagged: TaggedSentence) -> TaggedSentence:
    """A column of texts passes for a sentence, whose words all come out as names."""
    if tagged and (
        " " in tagged[0][0] or " " in tagged[-1][0] or " " in tagged[len(tagged) // 2][0]
    ):
        long = [word for word, _ in tagged[:100] if len(word.split()) > 2 and word[0] != "<"]
        if 2 * sum(not tagger.knows(word) for word in long) > len(tagged[:100]):
            notice(
                f"tag takes the words of one sentence, and {shown(long[0])} looks like a whole "
                "text. For many texts, use tag_texts."
            )
    return tagged


def further_columns(tagger: Tagger) -> tuple[str, ...]:
    return tagger._parts.columns if tagger._parts else ()


def reads_symbols(tagger: Tagger) -> bool:
    return tagger._reads_symbols


def parts_of(tagger: Tagger) -> TextParts | None:
    return tagger._parts


def new_splitter(tagger: Tagger, by_line: bool = False) -> Splits:
    if tagger._parts:
        return tagger._parts.splitter(by_line)
    return SymbolSplitter() if tagger._reads_symbols else Splitter(by_line)


def lexicon_of(tagger: Tagger) -> Lexicon:
    return tagger._lexicon


def settings_of(tagger: Tagger) -> dict[str, Any]:
    return dict(tagger._settings)


def with_column(tagger: SomeTagger, column: str | int | None) -> SomeTagger:
    twin = copy.copy(tagger)
    twin._column = None if column is None else str(column)
    return twin


def model_bytes(tagger: Tagger) -> bytes:
    """What `save` writes."""
    return encode_record(tagger._record())


def restore_tagger(kind: type[SomeTagger], record: ModelRecord) -> SomeTagger:
    return kind._from_record(record)
