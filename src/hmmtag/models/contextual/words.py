"""A lexicon without its case. Contexts count words, where the guesser also sees their forms."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hmmtag.core.lexicon import Lexicon
from hmmtag.core.tag_counts import merged
from hmmtag.core.tokens import fold
from hmmtag.core.vocabulary import Vocabulary


class _Folded(Sequence[str]):
    """The words' spellings, made on demand: tagging needs none of them."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary

    def __len__(self) -> int:
        return self._vocabulary.word_count

    def __iter__(self) -> Iterator[str]:
        forms = dict(zip(self._vocabulary.word_of_form.tolist(), self._vocabulary, strict=True))
        return (fold(forms[word]) for word in range(len(self)))

    def __getitem__(self, word: Any) -> Any:
        return fold(self._vocabulary[int(np.argmax(self._vocabulary.word_of_form == word))])


class Words:
    """A lexicon, and the same without case. An entry of that, a word with one tag, is a *use*."""

    def __init__(self, cased: Lexicon) -> None:
        """Its vocabulary must tell each form's word."""
        vocabulary = cased.vocabulary
        self.cased, self.of_form = cased, vocabulary.word_of_form
        uses, counts = merged(cased.entries, cased.count, self.of_form, vocabulary.word_count)
        self.lexicon = Lexicon(_Folded(vocabulary), cased.tags, uses, counts)

    @classmethod
    def of(cls, cased: Lexicon, old: Iterable[str] = ()) -> "Words":
        """The `old` words keep their ids, and come first."""
        folded = [fold(form) for form in cased.forms]
        ids = {word: index for index, word in enumerate(old or sorted(set(folded)))}
        of_form = np.array([ids.setdefault(word, len(ids)) for word in folded], np.int64)
        return cls(replace(cased, forms=Vocabulary.of(cased.forms, of_form)))
