"""Tagged words as the columns of a table, with a row a word."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.passage import Passage
from hmmtag.core.passage_columns import word_columns
from hmmtag.core.sentence import Sentence
from hmmtag.core.strings import split_by_lengths
from hmmtag.io.formats.records import csv_cell
from hmmtag.io.texts import PackedTexts

# A further column's name, and where a sentence keeps it.
_FURTHER = {
    "lemma": "lemmas",
    "upos": "tags",
    "xpos": "xpos",
    "feats": "feats",
    "confidence": "confidences",
}
_common_cell = lru_cache(maxsize=1 << 14)(csv_cell)


@dataclass
class WordTable:
    """Each array has an entry a word."""

    row: Ints  # the text that it is in
    sentence: NDArray[np.int32]  # within the text
    start: Ints
    end: Ints
    words: PackedTexts
    tag: NDArray[np.int32]
    tag_names: Sequence[str]
    further: dict[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def of_passage(
        cls, passage: Passage, first_sentences: Ints, tag: NDArray[np.int32], names: Sequence[str]
    ) -> "WordTable":
        row, sentence, start, end, offsets, data = word_columns(passage, first_sentences)
        return cls(row, sentence, start, end, PackedTexts(data, offsets), tag, names)

    @classmethod
    def of_sentences(
        cls, texts: Sequence[Sequence[Sentence]], names: Sequence[str], further: Iterable[str]
    ) -> "WordTable":
        """`names` are the tags that are expected. A word without one gets an empty tag."""
        places = [(row, at) for row, text in enumerate(texts) for at in range(len(text))]
        sentences = [sentence for text in texts for sentence in text]
        lengths = np.array([len(sentence.words) for sentence in sentences], np.int64)
        row, number = np.repeat(np.array(places, np.int64).reshape(-1, 2), lengths, axis=0).T.copy()
        starts: list[int] = []
        ends: list[int] = []
        for sentence in sentences:
            starts += (own := sentence.located()[1])
            ends += sentence.ends(own)
        ids = {name: index for index, name in enumerate(names)}
        tags = [tag for each in sentences for tag in each.tags or repeat("", len(each.words))]
        return cls(
            row,
            number.astype(np.int32),
            np.array(starts, np.int64),
            np.array(ends, np.int64),
            PackedTexts.of(word for sentence in sentences for word in sentence.words),
            np.array([ids.setdefault(tag, len(ids)) for tag in tags], np.int32),
            list(ids),
            {
                name: [value for each in sentences for value in getattr(each, _FURTHER[name])]
                for name in further
            },
        )

    def as_csv(self, openings: Sequence[str]) -> bytes:
        """`openings` has, for each text, the cells that start its rows, each with its comma."""
        tags = [*map(csv_cell, self.tag_names)]
        columns = [
            map(openings.__getitem__, self.row.tolist()),
            self.sentence.tolist(),
            map(_common_cell, self._word_strings()),
            map(tags.__getitem__, self.tag.tolist()),
            self.start.tolist(),
            self.end.tolist(),
            *(
                map("{:.4f}".format if name == "confidence" else _common_cell, values)
                for name, values in self.further.items()
            ),
        ]
        line = "%s" + ",".join(["%s"] * (len(columns) - 1)) + "\r\n"
        return "".join(map(line.__mod__, zip(*columns, strict=True))).encode(
            errors="backslashreplace"
        )

    def _word_strings(self) -> list[str]:
        data, offsets = self.words
        begins_character = np.concatenate([[0], np.cumsum(data & 0xC0 != 0x80, dtype=np.int64)])
        text = data.tobytes().decode(errors="surrogatepass")
        return split_by_lengths(text, np.diff(begins_character[offsets]))
