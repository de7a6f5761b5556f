"""An outside list of forms and their lemmas, without tags.

A form is stored as an *edit* of its lemma: German gesagt is sagen with the prefix ge, two letters
dropped, and the suffix t. A lemma's edits are its *paradigm*. Thousands of lemmas share one, so a
list of a million forms takes under a megabyte of a model file.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from hmmtag.core.arrays import Ids, SparseRows, group, row_starts
from hmmtag.core.columns import Strings
from hmmtag.core.frozen import frozen
from hmmtag.core.record import ModelRecord, require
from hmmtag.core.spelling import Spelling
from hmmtag.errors import DataError
from hmmtag.models.lemmas.lemma_index import MOST_LEMMAS, LemmaIndex, stems

_MOST_FORMS = 50_000_000
_PART = "lemma_list"


@frozen
class Paradigms:
    lemmas: Strings  # sorted
    paradigm_of: Ids  # [lemmas]
    edits_of: SparseRows  # paradigm > edit
    # [edits] the commonest first, after the one that changes nothing
    prefixes: Strings
    dropped: Ids
    suffixes: Strings

    @property
    def form_count(self) -> int:
        return int(self.edits_of.sizes[self.paradigm_of].sum(dtype=np.int64))

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> "Paradigms":
        """From forms and their lemmas. Each lemma also counts as a form of itself."""
        spell, spelled, number_of = Spelling(directed_quotes=False).of_word, [], dict[str, int]()
        numbers = []
        for form, lemma in pairs:
            spelled.append(form if form.isascii() and form.isalpha() else spell(form))
            numbers.append(number_of.setdefault(lemma, len(number_of)))
        if len(number_of) > MOST_LEMMAS or len(spelled) + len(number_of) > _MOST_FORMS:
            most = f"{_MOST_FORMS:,} forms and {MOST_LEMMAS:,} lemmas"
            raise DataError(f"the lemma list is over the limit of {most}.")
        names = [*map(spell, number_of)]
        place_of = {name: at for at, name in enumerate(sorted(set(names)))}
        lemma_of = np.array([*map(place_of.get, names)], np.int64)[numbers]
        lemma_of = np.append(lemma_of, np.arange(len(place_of)))
        lemmas, forms = Strings.of([*place_of]), Strings.of([*spelled, *place_of])

        skipped, kept = stems(forms, lemmas.take(lemma_of))
        prefixes = Strings(forms.text, forms.starts, forms.starts + skipped).as_labels()
        suffixes = Strings(forms.text, forms.starts + skipped + kept, forms.ends).as_labels()
        dropped = (lemmas.ends - lemmas.starts)[lemma_of] - kept
        edits = group(prefixes.ids.astype(np.int64), dropped, suffixes.ids.astype(np.int64))
        times = edits.sizes()
        times[edits.of_row[-1]] += len(forms)  # so that edit 0 is the one that changes nothing
        order = np.argsort(-times, kind="stable")
        prefix, dropped, suffix = (column[order] for column in edits.keys)

        lemma_of, edit_of = group(lemma_of, np.argsort(order)[edits.of_row]).keys
        paradigms: dict[tuple[int, ...], int] = {}
        paradigm_of = [
            paradigms.setdefault(tuple(edit_of[start:end].tolist()), len(paradigms))
            for start, end in pairwise(row_starts(lemma_of, len(lemmas)).tolist())
        ]
        return cls(
            lemmas,
            np.array(paradigm_of, np.intc),
            SparseRows.of_sets(paradigms),
            Strings.of(prefixes.names).take(prefix),
            dropped.astype(np.intc),
            Strings.of(suffixes.names).take(suffix),
        )

    def store(self, record: ModelRecord) -> None:
        for name in ("lemmas", "prefixes", "suffixes"):
            record.put_strings(f"{_PART}.{name}", getattr(self, name).tolist())
        record.put_integers(f"{_PART}.paradigms", self.paradigm_of)
        record.put_rows(f"{_PART}.edits", self.edits_of)
        record.put_integers(f"{_PART}.dropped", self.dropped)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Paradigms":
        lemmas, prefixes, suffixes = (
            record.string_column(f"{_PART}.{name}") for name in ("lemmas", "prefixes", "suffixes")
        )
        dropped = record.numbers(f"{_PART}.dropped", np.intc, len(prefixes), 0, len(lemmas.text))
        edits = record.rows(f"{_PART}.edits", None, len(dropped))
        last = len(edits.sizes) - 1
        paradigm_of = record.numbers(f"{_PART}.paradigms", np.intc, len(lemmas), 0, last)
        own = cls(lemmas, paradigm_of, edits, prefixes, dropped, suffixes)
        require(len(suffixes) == len(prefixes), "its lemma list does not add up")
        is_within = len(lemmas) <= MOST_LEMMAS and own.form_count <= _MOST_FORMS
        require(is_within, "its lemma list is too long")
        return own


class LemmaList:
    """The list as tagging uses it. All the parts of a model share one."""

    def __init__(self, record: ModelRecord) -> None:
        self._record, paradigms = record, Paradigms.restore(record)
        self.lemma_count, self.index = len(paradigms.lemmas), LemmaIndex(paradigms)

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> "LemmaList":
        Paradigms.of(pairs).store(record := ModelRecord())
        return record.shared(cls)

    def paradigms(self) -> Paradigms:
        return Paradigms.restore(self._record)

    def store(self, record: ModelRecord) -> None:
        record.arrays.update(self._record.arrays)

    @classmethod
    def find_in(cls, record: ModelRecord) -> "LemmaList | None":
        own = record.only(_PART)
        return own.shared(cls) if own.arrays else None
