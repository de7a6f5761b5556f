"""What a model knows of lemmas. lemma_tables.pyx applies it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from hmmtag.core.archive import ModelRecord, require
from hmmtag.models.whole_text.lemma_tables import LemmaTables

Analysis = tuple[str, str, str, str]  # form, upos, xpos, features


class Lemmatiser:
    def __init__(self, lemmas: dict[Analysis, str], outside: Mapping[str, Sequence[str]]) -> None:
        """`lemmas` come commonest first. `outside` has more lemmas for each upos."""
        self._lemmas, self._outside = lemmas, outside

    @classmethod
    def learn(
        cls,
        pairs: Iterable[tuple[Analysis, str]],
        outside: Mapping[str, Sequence[str]] | None = None,
    ) -> "Lemmatiser":
        lemmas: dict[Analysis, str] = {}
        for (analysis, lemma), _ in Counter(pairs).most_common():
            lemmas.setdefault(analysis, lemma)
        return cls(lemmas, outside or {})

    @cached_property
    def tables(self) -> LemmaTables:
        return LemmaTables(self._lemmas, self._outside)

    def store(self, record: ModelRecord) -> None:
        analyses = sorted({key[1:] for key in self._lemmas})
        ids = {analysis: index for index, analysis in enumerate(analyses)}
        record.put_strings("analyses", [part for analysis in analyses for part in analysis])
        record.put_integers("analysis", [ids[key[1:]] for key in self._lemmas])
        record.put_strings("forms", [key[0] for key in self._lemmas])
        record.put_strings("lemmas", [*self._lemmas.values()])
        record.put_strings("outside.upos", [*self._outside])
        record.put_strings("outside.lemmas", ["\n".join(each) for each in self._outside.values()])

    @classmethod
    def restore(cls, record: ModelRecord) -> "Lemmatiser":
        parts, forms, lemmas = map(record.strings, ("analyses", "forms", "lemmas"))
        upos, outside = record.strings("outside.upos"), record.strings("outside.lemmas")
        require(len(forms) == len(lemmas) and len(upos) == len(outside), "its lemmas do not add up")
        upos_of, xpos_of, feats_of = parts[0::3], parts[1::3], parts[2::3]
        ids = record.integers("analysis", length=len(forms), below=len(feats_of)).tolist()
        keys = [
            (form, upos_of[at], xpos_of[at], feats_of[at])
            for form, at in zip(forms, ids, strict=True)
        ]
        listed = {tag: text.split("\n") for tag, text in zip(upos, outside, strict=True)}
        return cls(dict(zip(keys, lemmas, strict=True)), listed)
