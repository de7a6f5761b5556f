"""What a model knows of lemmas. lemma_tables.pyx applies it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.arrays import Ints
from hmmtag.core.columns import Labels
from hmmtag.core.text import Memos
from hmmtag.models.whole_text.lemma_tables import LemmaTables

Analysis = tuple[str, str, str, str]  # form, upos, xpos, features
EXCEPTION = "Exception=Yes"  # as the features of a form that should teach nothing about others
_NONSTANDARD = re.compile(f"Typo=Yes|Abbr=Yes|Style=(Expr|Vrnc|Slng)|{EXCEPTION}")


@dataclass(frozen=True)
class Lemmatiser:
    forms: list[str]  # one for each analysis that training saw, the commonest first
    lemmas: list[str]
    triples: list[str]  # the distinct (upos, xpos, features), end to end
    triple_of_form: Ints
    outside: dict[str, Sequence[str]]  # more lemmas for each upos

    @classmethod
    def learn(
        cls,
        pairs: Iterable[tuple[Analysis, str]],
        outside: Mapping[str, Sequence[str]] | None = None,
    ) -> "Lemmatiser":
        return cls._of(_commonest(pairs), outside or {})

    @classmethod
    def _of(
        cls, lemmas: Mapping[Analysis, str], outside: Mapping[str, Sequence[str]]
    ) -> "Lemmatiser":
        ids = {triple: at for at, triple in enumerate(sorted({key[1:] for key in lemmas}))}
        return cls(
            [key[0] for key in lemmas],
            [*lemmas.values()],
            [part for triple in ids for part in triple],
            np.array([ids[key[1:]] for key in lemmas], np.int64),
            dict(outside),
        )

    def corrected(self, pairs: Iterable[tuple[Analysis, str]]) -> "Lemmatiser":
        """These lemmas overrule the old. But a typo may resemble a real word, so it comes last."""
        ids = self.triple_of_form
        upos, xpos, feats = (Labels.of(self.triples[at::3]).take(ids).tolist() for at in range(3))
        analyses = zip(self.forms, upos, xpos, feats, strict=True)
        new = _commonest(pairs)
        first = {key: lemma for key, lemma in new.items() if "Typo=Yes" not in key[3]}
        return self._of(first | dict(zip(analyses, self.lemmas, strict=True)) | new, self.outside)

    @cached_property
    def tables(self) -> LemmaTables:
        forms, lemmas, ids = self.forms, self.lemmas, self.triple_of_form
        is_standard = np.array([not _NONSTANDARD.search(each) for each in self.triples[2::3]], bool)
        teaches, unmarked = is_standard[ids], None
        if marks := _marks_of_forms_alone(forms, lemmas):
            # Each form is there twice, and teaches only without its marks.
            unmarked = Memos(lambda form: form.translate(marks) or form)
            forms, lemmas = [*forms, *(form.translate(marks) or form for form in forms)], lemmas * 2
            ids, teaches = np.tile(ids, 2), np.append(np.zeros_like(teaches), teaches)
        tags = [Labels.of(self.triples[at::3]).take(ids) for at in range(3)]
        return LemmaTables(forms, lemmas, tags, teaches, self.outside, unmarked)

    def store(self, record: ModelRecord) -> None:
        record.put_strings("analyses", self.triples)
        record.put_integers("analysis", self.triple_of_form)
        record.put_strings("forms", self.forms)
        record.put_strings("lemmas", self.lemmas)
        record.put_strings("outside.upos", [*self.outside])
        record.put_strings("outside.lemmas", ["\n".join(each) for each in self.outside.values()])

    @classmethod
    def restore(cls, record: ModelRecord) -> "Lemmatiser":
        triples, forms, lemmas = map(record.strings, ("analyses", "forms", "lemmas"))
        upos, outside = record.strings("outside.upos"), record.strings("outside.lemmas")
        require(len(forms) == len(lemmas) and len(upos) == len(outside), "its lemmas do not add up")
        ids = record.integers("analysis", length=len(forms), below=len(triples) // 3)
        listed = (text.split("\n") for text in outside)
        return cls(forms, lemmas, triples, ids, dict(zip(upos, listed, strict=True)))


def _commonest(pairs: Iterable[tuple[Analysis, str]]) -> dict[Analysis, str]:
    lemmas: dict[Analysis, str] = {}
    for (analysis, lemma), _ in Counter(pairs).most_common():
        lemmas.setdefault(analysis, lemma)
    return lemmas


def _marks_of_forms_alone(forms: list[str], lemmas: list[str]) -> dict[int, None]:
    """For `str.translate` to drop, such as the vowel points of a text whose lemmas have none."""
    in_forms, in_lemmas = "".join(forms), "".join(lemmas)
    marks = (mark for mark in set(in_forms) if unicodedata.category(mark) == "Mn")
    return {
        ord(mark): None for mark in marks if in_forms.count(mark) > 5 * in_lemmas.count(mark) + 5
    }
