"""What a model knows of lemmas. lemma_tables.pyx applies it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from hmmtag.core.columns import Labels, Strings
from hmmtag.core.record import ModelRecord, require
from hmmtag.core.text import Memos
from hmmtag.models.lemmas.lemma_list import LemmaList
from hmmtag.models.lemmas.lemma_tables import LemmaTables

Analysis = tuple[str, str, str, str]  # form, upos, xpos, features
EXCEPTION = "Exception=Yes"  # as the features of a form that should teach nothing about others
_NONSTANDARD = re.compile(f"Typo=Yes|Abbr=Yes|Style=(Expr|Vrnc|Slng)|{EXCEPTION}")


class Lemmatiser:
    """Its record has a form, a lemma and tags for each analysis that training saw, the commonest
    first; and further lemmas for each upos. Only the tables made from those stay unpacked."""

    def __init__(self, record: ModelRecord) -> None:
        self._record, self._lemma_list = record, LemmaList.find_in(record)
        forms, lemmas, tags, outside = self._unpacked()
        is_standard = [not _NONSTANDARD.search(features) for features in tags[2].names]
        teaches, unmarked = np.array(is_standard, bool)[tags[2].ids], None
        if marks := _marks_of_forms_alone(forms.text, lemmas.text):
            # Each form is there twice, and teaches only without its marks.
            unmarked, marked = Memos(lambda form: form.translate(marks) or form), forms.tolist()
            forms = Strings.of([*marked, *(form.translate(marks) or form for form in marked)])
            twice = np.tile(np.arange(len(marked), dtype=np.int64), 2)
            lemmas, tags = lemmas.take(twice), [own.take(twice) for own in tags]
            teaches = np.append(np.zeros_like(teaches), teaches)
        index = self._lemma_list.index if self._lemma_list else None
        self.of_block = LemmaTables(forms, lemmas, tags, teaches, outside, unmarked, index).of_block

    @classmethod
    def learn(
        cls,
        pairs: Iterable[tuple[Analysis, str]],
        outside: Mapping[str, Sequence[str]] | None = None,
        lemma_list: LemmaList | None = None,
    ) -> "Lemmatiser":
        listed = {upos: "\n".join(lemmas) for upos, lemmas in (outside or {}).items()}
        return cls._of(_commonest(pairs), listed, lemma_list)

    @classmethod
    def _of(
        cls,
        lemmas: Mapping[Analysis, str],
        outside: Mapping[str, str],
        lemma_list: LemmaList | None,
    ) -> "Lemmatiser":
        ids = {triple: at for at, triple in enumerate(sorted({key[1:] for key in lemmas}))}
        record = ModelRecord()
        record.put_strings("analyses", [part for triple in ids for part in triple])
        record.put_integers("analysis", [ids[key[1:]] for key in lemmas])
        record.put_strings("forms", [key[0] for key in lemmas])
        record.put_strings("lemmas", [*lemmas.values()])
        record.put_strings("outside.upos", [*outside])
        record.put_strings("outside.lemmas", [*outside.values()])
        if lemma_list:
            lemma_list.store(record)
        return cls(record)

    def corrected(self, pairs: Iterable[tuple[Analysis, str]]) -> "Lemmatiser":
        """These lemmas overrule the old. But a typo may resemble a real word, so it comes last."""
        forms, lemmas, (upos, xpos, feats), outside = self._unpacked()
        analyses = zip(forms.tolist(), upos.tolist(), xpos.tolist(), feats.tolist(), strict=True)
        new = _commonest(pairs)
        first = {key: lemma for key, lemma in new.items() if "Typo=Yes" not in key[3]}
        old = dict(zip(analyses, lemmas.tolist(), strict=True))
        return self._of(first | old | new, outside, self._lemma_list)

    def store(self, record: ModelRecord) -> None:
        record.arrays.update(self._record.arrays)

    def _unpacked(self) -> tuple[Strings, Strings, list[Labels], dict[str, str]]:
        """Forms, lemmas, the three columns of tags, and each upos's further lemmas, a line each."""
        record = self._record
        forms, lemmas = record.string_column("forms"), record.string_column("lemmas")
        triples, upos, outside = map(record.strings, ("analyses", "outside.upos", "outside.lemmas"))
        require(len(forms) == len(lemmas) and len(upos) == len(outside), "its lemmas do not add up")
        ids = record.integers("analysis", length=len(forms), below=len(triples) // 3)
        tags = [Labels.of(triples[at::3]).take(ids) for at in range(3)]
        return forms, lemmas, tags, dict(zip(upos, outside, strict=True))


def _commonest(pairs: Iterable[tuple[Analysis, str]]) -> dict[Analysis, str]:
    lemmas: dict[Analysis, str] = {}
    for (analysis, lemma), _ in Counter(pairs).most_common():
        lemmas.setdefault(analysis, lemma)
    return lemmas


def _marks_of_forms_alone(in_forms: str, in_lemmas: str) -> dict[int, None]:
    """For `str.translate` to drop, such as the vowel points of a text whose lemmas have none."""
    marks = (mark for mark in set(in_forms) if unicodedata.category(mark) == "Mn")
    return {
        ord(mark): None for mark in marks if in_forms.count(mark) > 5 * in_lemmas.count(mark) + 5
    }
