"""An outside list of words and their possible classes, as features for the guesser.

Words are kept as 32 bits of their fingerprints, without case: a list of 250,000 then takes half a
megabyte and needs no table built. Another word passes for a listed one about once in 17,000 times.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from hmmtag.core.arrays import Ids, SparseRows
from hmmtag.core.block import Block, as_words
from hmmtag.core.checks import OptionTypeError
from hmmtag.core.frozen import frozen
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.core.tokens import fold

Source = Mapping[str, str | Iterable[str]]
_HALF = 1 << 16


@frozen
class WordList:
    names: list[str]  # of the classes
    words: SparseRows  # the high half of a word's 32 bits > the low half
    set_of_word: Ids  # [entries of `words`]
    sets: SparseRows  # a set of classes > a class

    @classmethod
    def of(cls, source: Source, lexicon: Lexicon) -> "WordList":
        if not isinstance(source, Mapping):
            raise OptionTypeError("word_list must be a path, or a mapping from words to classes")
        words = [fold(lexicon.spell(word)) for key in source for word in as_words([key])]
        keys = (Block.of_words(words).fingerprints() >> np.uint64(32)).tolist()
        listed: dict[int, set[str]] = {}
        for key, classes in zip(keys, source.values(), strict=True):
            own = as_words([classes] if isinstance(classes, str) else classes)
            listed.setdefault(key, set()).update(own)
        names = sorted(set().union(*listed.values()))
        ids = {name: index for index, name in enumerate(names)}
        rows = [tuple(sorted(ids[name] for name in listed[key])) for key in sorted(listed)]
        sets = {row: index for index, row in enumerate(sorted(set(rows)))}
        return cls(
            names,
            SparseRows.of(*np.divmod(np.array(sorted(listed), dtype=np.int64), _HALF), _HALF),
            np.array([sets[row] for row in rows], dtype=np.intc),
            SparseRows.of_sets(sets),
        )

    def classes_of(self, set_id: int) -> list[str]:
        entries = slice(*self.sets.starts[set_id : set_id + 2])
        return [self.names[index] for index in self.sets.labels[entries]]

    def store(self, record: ModelRecord) -> None:
        record.put_strings("listed.names", self.names)
        record.put_rows("listed.words", self.words)
        record.put_integers("listed.set", self.set_of_word)
        record.put_rows("listed.sets", self.sets)

    @classmethod
    def find_in(cls, record: ModelRecord) -> "WordList | None":
        return record.only("listed").shared(cls.restore) if "listed.set" in record.arrays else None

    @classmethod
    def restore(cls, record: ModelRecord) -> "WordList":
        names, words = record.strings("listed.names"), record.rows("listed.words", _HALF, _HALF)
        sets = record.rows("listed.sets", None, len(names))
        set_of_word = record.numbers("listed.set", np.intc, len(words), 0, len(sets.sizes) - 1)
        return cls(names, words, set_of_word, sets)
