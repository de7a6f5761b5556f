"""What a model knows of lemmas. lemma_tables.pyx applies it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.arrays import Ints
from hmmtag.core.columns import Labels
from hmmtag.models.whole_text.lemma_tables import LemmaTables

Analysis = tuple[str, str, str, str]  # form, upos, xpos, features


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
        lemmas: dict[Analysis, str] = {}
        for (analysis, lemma), _ in Counter(pairs).most_common():
            lemmas.setdefault(analysis, lemma)
        ids = {triple: at for at, triple in enumerate(sorted({key[1:] for key in lemmas}))}
        return cls(
            [key[0] for key in lemmas],
            [*lemmas.values()],
            [part for triple in ids for part in triple],
            np.array([ids[key[1:]] for key in lemmas], np.int64),
            dict(outside or {}),
        )

    @cached_property
    def tables(self) -> LemmaTables:
        tags = [Labels.of(self.triples[at::3]).take(self.triple_of_form) for at in range(3)]
        return LemmaTables(self.forms, self.lemmas, tags, self.outside)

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
