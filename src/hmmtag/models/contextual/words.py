"""The default model's two lexicons. A form is a word as it is written; its word has no case."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.arrays import Ints, group
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.tokens import fold


class _Folded(Sequence[str]):
    """The words' spellings, made on demand: tagging needs none of them."""

    def __init__(self, forms: Sequence[str], form_of_word: Ints) -> None:
        self._forms, self._form_of_word = forms, form_of_word

    def __len__(self) -> int:
        return len(self._form_of_word)

    def __getitem__(self, word: Any) -> Any:
        return fold(self._forms[self._form_of_word[word]])


@dataclass(frozen=True)
class Words:
    """The forms of a lexicon without their case. An entry, a word with one tag, is a *use*."""

    lexicon: Lexicon
    of_form: Ints
    a_form: Ints  # [words] any one of each word's forms

    @classmethod
    def of(cls, forms: Lexicon) -> "Words":
        folded = [fold(form) for form in forms.forms]
        ids = {word: index for index, word in enumerate(sorted(set(folded)))}
        return cls._counted(forms, np.array([ids[word] for word in folded], dtype=np.int64))

    @classmethod
    def _counted(cls, forms: Lexicon, of_form: Ints) -> "Words":
        a_form = np.full(of_form.max() + 1, -1, dtype=np.int64)
        a_form[of_form] = np.arange(len(of_form), dtype=np.int64)
        require(a_form.min() >= 0, "a word has no form")
        entries = group(of_form[forms.form], forms.tag, in_runs=True)
        (word, tag), names = entries.keys, _Folded(forms.forms, a_form)
        return cls(
            Lexicon(names, forms.tags, word, tag, entries.total(forms.count)), of_form, a_form
        )

    def store(self, record: ModelRecord) -> None:
        record.put_integers("word_steps", np.diff(self.of_form, prepend=0))

    @classmethod
    def restore(cls, record: ModelRecord, forms: Lexicon) -> "Words":
        size = len(forms.forms)
        if record.version == 1:
            return cls._counted(forms, record.integers("word_of_form", length=size, below=size))
        of_form = np.cumsum(record.integers("word_steps", length=size, low=-size, below=size))
        require(0 <= of_form.min() <= of_form.max() < size, "its words are out of range")
        return cls._counted(forms, of_form)
