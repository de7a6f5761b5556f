"""Many texts at once: checking them, cutting them, and what a caller gets back for each."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.records import as_records
from hmmtag.core.sentence import Sentence
from hmmtag.io.source import as_sentence
from hmmtag.tokenize.splitter import NewSplitter
from hmmtag.types import Token, Word

BATCH_BYTES = 1 << 18


class PackedTexts(NamedTuple):
    """As Arrow holds them: text i is the UTF-8 of data[offsets[i] : offsets[i + 1]]."""

    data: NDArray[np.uint8]
    offsets: Ints

    @classmethod
    def of(cls, texts: Iterable[str]) -> "PackedTexts":
        encoded = [text.encode(errors="surrogatepass") for text in texts]
        offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
        return cls(np.frombuffer(b"".join(encoded), np.uint8), offsets)

    def strings(self) -> list[str]:
        """Half of a surrogate pair becomes one U+FFFD, as it does in the compiled decoder."""
        data, bounds = self.data.data, pairwise(self.offsets.tolist())
        return [_decoded(bytes(data[start:end])) for start, end in bounds]

    def batches(self) -> Iterator[tuple[int, "PackedTexts"]]:
        """Each with the number of its first text. There is at least one."""
        first = 0
        while first < max(len(self.offsets) - 1, 1):
            end = int(np.searchsorted(self.offsets, self.offsets[first] + BATCH_BYTES))
            yield first, PackedTexts(self.data, self.offsets[first : end + 1])
            first = end


def _decoded(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return re.sub(rb"\xed[\xa0-\xbf][\x80-\xbf]", "\ufffd".encode(), data).decode(
            errors="replace"
        )


def checked_texts(texts: Any) -> Iterator[str]:
    """From a list, a Series or an Arrow array, with an empty text for each missing one."""
    if isinstance(texts, str | bytes):
        raise TypeError("expected many texts, not a single string. For one text, use tag_text.")
    if isinstance(texts, Mapping) or hasattr(texts, "columns"):
        raise TypeError('expected one column of texts, such as table["text"], not a whole table')
    values = texts.to_pylist() if hasattr(texts, "to_pylist") else texts
    return map(_checked_text, count(), values)


def _checked_text(row: int, value: object) -> str:
    if isinstance(value, str):
        return value
    pandas = sys.modules.get("pandas")
    if (
        value is None
        or (pandas and value is pandas.NA)
        or (isinstance(value, Real) and value != value)
    ):
        return ""
    raise TypeError(f"text {row:,} is {type(value).__name__}, not a string: {value!r:.60}")


def cut_texts(texts: Sequence[str], splitter: NewSplitter, by_line: bool) -> list[list[Sentence]]:
    return [
        [as_sentence(cut, "", is_cut=True) for cut in splitter(by_line).feed(text, True)]
        for text in texts
    ]


def tokens_of(sentence: Sentence) -> list[Token]:
    """A multiword token stays one slice of the text, and takes its first word's tag."""
    starts = sentence.located()[1]
    tokens = as_records(Token, [sentence.words, sentence.tags, [*starts], sentence.ends(starts)])
    for first, (text, size) in reversed((sentence.fused or {}).items()):
        tokens[first : first + size] = [tokens[first]._replace(text=text)]
    return tokens


def words_of(sentence: Sentence, column: str) -> list[Word]:
    """`column` is what the sentence's own tags are."""
    starts, tags = sentence.located()[1], sentence.tags or []
    upos: list[str] | None = tags
    xpos, feats = sentence.xpos, sentence.feats
    if column == "morph":
        parts = [tag.partition("|") for tag in tags]
        upos, feats = [part[0] for part in parts], [part[2] or "_" for part in parts]
    elif column in ("feats", "6"):
        upos, feats = None, tags
    elif column not in ("upos", "4"):
        upos, xpos = None, tags
    known = sentence.words, sentence.lemmas, upos, xpos, feats
    return as_records(Word, [*known, [*starts], sentence.ends(starts)])
