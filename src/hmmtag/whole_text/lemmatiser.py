"""Lemmas: the commonest for a form and its tags, or else a vote of the edits of like forms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache

from hmmtag.archive import ModelRecord, require
from hmmtag.whole_text.edits import Edit, edit_between, lower

Analysis = tuple[str, str, str, str]  # form, upos, xpos, features
Votes = list[tuple[Edit, float]]

_LONGEST_ENDING = 6
_ENDINGS_ASKED = 3  # the longest that are known
_SHORTER = 0.3  # the weight of an ending against the next longer one
_COARSER = 0.3  # of upos alone against all the tags
_KNOWN_LEMMA = 12  # how much more an edit counts if it gives a lemma that is known
_EDITS_KEPT = 12  # for an ending
_REMEMBERED = 1 << 16


class Lemmatiser:
    def __init__(
        self, lemmas: Mapping[Analysis, str], outside: Mapping[str, Sequence[str]]
    ) -> None:
        """`lemmas` come commonest first. `outside` has more lemmas for each upos."""
        self._lemmas, self._outside = lemmas, outside
        self._dotless = 50 * sum("ı" in form for form, *_ in lemmas) > len(lemmas)
        self.lemma = lru_cache(_REMEMBERED)(self._lemma)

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

    def _lemma(self, form: str, upos: str, xpos: str, feats: str) -> str:
        for spelling in (form, lower(form, self._dotless), form.capitalize()):
            lemma = self._lemmas.get((spelling, upos, xpos, feats))
            lemma = (
                lemma
                or self._coarse.get((spelling, upos, xpos))
                or self._coarse.get((spelling, upos))
            )
            if lemma:
                return lemma
        return self._guess(form, upos, f"{upos} {xpos} {feats}")

    @cached_property
    def _coarse(self) -> dict[tuple[str, ...], str]:
        commonest_last = list(self._lemmas.items())[::-1]
        return {key[:size]: lemma for size in (2, 3) for key, lemma in commonest_last}

    def _guess(self, form: str, upos: str, tags: str) -> str:
        scores: dict[str, float] = defaultdict(float)
        lemmas: dict[Edit, str | None] = {}
        for weight, endings in ((1, self._votes.get(tags)), (_COARSER, self._votes.get(upos))):
            asked = 0
            for ending in _endings(form) if endings else ():
                votes = endings and endings.get(ending)
                for edit, share in votes or ():
                    if edit not in lemmas:
                        lemmas[edit] = edit.apply(form, self._dotless)
                    if lemma := lemmas[edit]:
                        scores[lemma] += weight * share * _SHORTER**asked
                asked += bool(votes)
                if asked >= _ENDINGS_ASKED and scores:
                    break
        known = self._known.get(upos) or set()
        best = max(
            scores,
            key=lambda lemma: scores[lemma] * (_KNOWN_LEMMA if lemma in known else 1),
            default=form,
        )
        return best.strip() or form

    @cached_property
    def _known(self) -> dict[str, set[str]]:
        known = defaultdict(set, {upos: set(lemmas) for upos, lemmas in self._outside.items()})
        for (_, upos, _, _), lemma in self._lemmas.items():
            known[upos].add(lemma)
        return dict(known)

    @cached_property
    def _votes(self) -> dict[str, dict[str, Votes]]:
        """tags -> ending -> each edit's share, which is damped where there are few forms"""
        edits: dict[str, dict[str, list[Edit]]] = defaultdict(lambda: defaultdict(list))
        for (form, upos, xpos, feats), lemma in self._lemmas.items():
            edit = edit_between(form, lemma, self._dotless)
            if len(edit.old_end) == len(form):
                continue  # elle to lui says nothing of other forms
            fine, coarse = edits[f"{upos} {xpos} {feats}"], edits[upos]
            for ending in _endings(form):
                fine[ending].append(edit)
                coarse[ending].append(edit)
        return {
            tags: {ending: _shares(found) for ending, found in rows.items()}
            for tags, rows in edits.items()
        }

    def warm_up(self) -> None:
        self._lemma("?", "", "", "")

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


def _endings(form: str) -> list[str]:
    """Longest first, each after a mark of how the form is capitalised."""
    mark = (
        "x" if form[:1].islower() else "A" if form.isupper() else "X" if form[:1].isupper() else "0"
    )
    word = form.lower()
    return [mark + word[at:] for at in range(max(len(word) - _LONGEST_ENDING, 0), len(word) + 1)]


def _shares(edits: list[Edit]) -> Votes:
    if len(edits) == 1:
        return [(edits[0], 1 / 3)]
    return [
        (edit, count / (len(edits) + 2)) for edit, count in Counter(edits).most_common(_EDITS_KEPT)
    ]
