"""What every tagger can do, whatever its method."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

import numpy as np

from hmmtag.archive import FORMAT_VERSION, ModelRecord, encode_record
from hmmtag.atomic import write_atomically
from hmmtag.corpus.formats.conllu import conllu_column
from hmmtag.corpus.source import as_sentence
from hmmtag.errors import DataError
from hmmtag.sentence import Sentence
from hmmtag.text.splitter import Splits, Splitter
from hmmtag.types import StrPath, TaggedSentence, Token, Word
from hmmtag.words.batch import as_words
from hmmtag.words.batching import Sentences, in_batches
from hmmtag.words.lexicon import Lexicon

if TYPE_CHECKING:
    from typing_extensions import Self

_UNPICKLER = "hmmtag.pickles:read_tagger"  # every pickle holds this path

Allowed = dict[str, tuple[int, ...]]  # respelled word -> tag ids
SomeTagger = TypeVar("SomeTagger", bound="Tagger")


class TextParts(Protocol):
    """What a whole-text model has besides its tags."""

    @property
    def joins_at_spaces(self) -> bool: ...

    def splitter(self) -> Splits: ...

    def warm_up(self) -> None: ...

    def expand(self, sentences: Sequence[Sentence]) -> None:
        """Replace the multiword tokens of sentences that we cut by their words."""

    def complete(self, sentences: Sequence[Sentence]) -> None:
        """Add the other columns to sentences that have their tags."""


class Tagger(ABC):
    """A trained model. It never changes, so threads may share it, and it can be pickled.

    A method's class supplies `_label_batch`, `_store`, `_restore` and, if it learns from tagged
    text, a constructor that `hmmtag.methods.registry` names. Other modules use the functions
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
        return self._pair_batch([words])[0]

    def tag_sents(self, sentences: Sentences, threads: int = 1) -> list[TaggedSentence]:
        """`tag` for many sentences. The result is the same for any number of threads."""
        return in_batches(self._pair_batch, sentences, threads)

    def label_sents(self, sentences: Sentences, threads: int = 1) -> list[list[str]]:
        """`tag_sents` without the words, which is quicker."""
        return in_batches(self._label_batch, sentences, threads)

    def tag_text(self, text: str) -> list[list[Token]]:
        """Split raw text into sentences and words, and tag them."""
        return [_tokens(sentence) for sentence in tag_raw_text(self, text)]

    def annotate(self, text: str) -> list[list[Word]]:
        """Split raw text into sentences and words, with all that the model can say of each."""
        sentences, column = tag_raw_text(self, text), conllu_column(self.column, self.tags)
        if self._parts:
            self._parts.complete(sentences)
        return [_words(sentence, column) for sentence in sentences]

    def with_lexicon(self, mapping: Mapping[str, str | Iterable[str]]) -> "Self":
        """A new tagger that gives each listed word, in that casing, only its listed tags."""
        if not isinstance(mapping, Mapping):
            raise TypeError("a lexicon is a mapping from words to their tags")
        allowed: dict[str, set[int]] = {}
        for word, tags in zip(as_words(mapping), mapping.values(), strict=True):
            names = [tags] if isinstance(tags, str) else list(tags)
            if not names:
                raise DataError(f"the lexicon gives {word!r} no tag")
            ids = {
                self._lexicon.tag_id(name, f"the lexicon gives it to {word!r}") for name in names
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
            record.put_integers("allowed.tag", np.array([tag for _, tag in pairs]))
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
    sentences = [as_sentence(cut, "", is_cut=True) for cut in new_splitter(tagger).feed(text, True)]
    if tagger._parts:
        tagger._parts.expand(sentences)
    labels = tagger.label_sents([sentence.words for sentence in sentences])
    for sentence, tags in zip(sentences, labels, strict=True):
        sentence.tags = tags
    return sentences


def _tokens(sentence: Sentence) -> list[Token]:
    """A multiword token stays one slice of the text, and takes its first word's tag."""
    starts = sentence.located()[1]
    tokens = list(map(Token, sentence.words, sentence.tags or (), starts, sentence.ends(starts)))
    for first, (text, count) in reversed((sentence.fused or {}).items()):
        tokens[first : first + count] = [tokens[first]._replace(text=text)]
    return tokens


def _words(sentence: Sentence, column: str) -> list[Word]:
    """`column` is what the sentence's own tags are."""
    starts, tags = sentence.located()[1], sentence.tags or []
    upos: Sequence[str] | None = tags
    xpos, feats = sentence.xpos, sentence.feats
    if column == "morph":
        parts = [tag.partition("|") for tag in tags]
        upos, feats = [part[0] for part in parts], [part[2] or "_" for part in parts]
    elif column in ("feats", "6"):
        upos, feats = None, tags
    elif column not in ("upos", "4"):
        upos, xpos = None, tags
    known = (values or repeat(None) for values in (sentence.lemmas, upos, xpos, feats))
    return list(
        map(Word._make, zip(sentence.words, *known, starts, sentence.ends(starts), strict=False))
    )


def parts_of(tagger: Tagger) -> TextParts | None:
    return tagger._parts


def new_splitter(tagger: Tagger) -> Splits:
    return tagger._parts.splitter() if tagger._parts else Splitter()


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
