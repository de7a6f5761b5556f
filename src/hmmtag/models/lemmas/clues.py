"""What a lemma list says of a word's tags, as features for the guesser.

The list has no tags. But it gives a form's edit, which suggests its features, and its lemma. A
lemma's *clues* are its ending, its capital, the part of speech that its paradigm resembles, and the
tags that the treebank gives its other forms.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from hmmtag.core.arrays import Ints, SparseRows, sums
from hmmtag.core.columns import Strings
from hmmtag.core.index import Index
from hmmtag.core.record import ModelRecord, require
from hmmtag.core.text import fingerprints
from hmmtag.models.lemmas.lemma_index import RAREST_EDIT
from hmmtag.models.lemmas.lemma_list import LemmaList, Paradigms

_PART = "lemma_clues"
# The features that all the forms of a lemma share, by upos.
_LEXICAL = {"NOUN": ("Gender=", "Animacy=", "NounClass="), "VERB": ("Aspect=",)}
_LEXICAL["PROPN"] = _LEXICAL["NOUN"]
_FEWEST_LEMMAS = 4  # of the treebank that have an edit, for it to say what a paradigm resembles


class LemmaClues:
    """A word of the treebank must not be told its own tags, or training would trust clues that
    are missing for a new word. So such a word has its own set of clues for each of its lemmas."""

    def __init__(self, record: ModelRecord) -> None:
        lemma_list = LemmaList.find_in(record)
        require(lemma_list, "its lemma list is missing")
        assert lemma_list is not None
        self._record, self.lemma_list = record, lemma_list
        self.names = record.string_column(f"{_PART}.names")
        self.sets = record.rows(f"{_PART}.sets", None, len(self.names))  # a set > a clue
        count, lemmas = len(self.sets.sizes), lemma_list.lemma_count
        self.set_of_lemma = record.numbers(f"{_PART}.set", np.intc, lemmas, 0, count - 1)
        keys = record.array(f"{_PART}.own_keys", "u").astype(np.uint64)
        own = record.integers(f"{_PART}.own_sets", length=len(keys), below=count)
        self.own_sets = Index(keys, own, own)  # a word's fingerprint ^ a lemma's number -> a set

    @classmethod
    def learn(cls, lemma_list: LemmaList, words: Iterable[Sequence[str]]) -> "LemmaClues":
        """`words` has a treebank's forms, each with its upos, features and lemma."""
        paradigms, witnesses = lemma_list.paradigms(), _witnesses(lemma_list, set(words))
        resembled = _resembled(paradigms, witnesses)
        names: dict[str, int] = {}
        sets: dict[frozenset[int], int] = {}

        def set_of(lemma: int, hidden_word: int | None = None) -> int:
            spelling = paradigms.lemmas[lemma]
            clues = [f'ends in "{spelling[-2:].lower()}"', resembled[paradigms.paradigm_of[lemma]]]
            clues += ["has a capital"] * spelling[:1].isupper()
            seen = witnesses.get(lemma, {})
            clues += [f"has forms that are {tag}" for tag in seen if seen[tag] != {hidden_word}]
            numbers = frozenset(names.setdefault(clue, len(names)) for clue in sorted(clues))
            return sets.setdefault(numbers, len(sets))

        own = {
            word ^ lemma: set_of(lemma, word)
            for lemma, seen in sorted(witnesses.items())
            for word in sorted(word for own in seen.values() if len(own) == 1 for word in own)
        }
        lemma_list.store(record := ModelRecord())
        record.put_integers(f"{_PART}.set", [*map(set_of, range(lemma_list.lemma_count))])
        record.put_rows(f"{_PART}.sets", SparseRows.of_sets(sets))
        record.put_strings(f"{_PART}.names", [*names])
        record.arrays[f"{_PART}.own_keys"] = np.array([*own], np.uint64)
        record.put_integers(f"{_PART}.own_sets", [*own.values()])
        return record.shared(cls)

    def edit_in_words(self, edit: int) -> str:
        """Such as "ge-, -t for 2 letters"."""
        if edit == RAREST_EDIT:
            return "a rare change"
        own = self.lemma_list.paradigms()
        prefix, suffix, dropped = own.prefixes[edit], own.suffixes[edit], own.dropped[edit]
        steps = [f'adding "{prefix}-"'] if prefix else []
        steps += [f"dropping {dropped} letter{'s' * (int(dropped) > 1)}"] if dropped else []
        steps += [f'adding "-{suffix}"'] if suffix else []
        return ", ".join(steps) or "no change"

    def store(self, record: ModelRecord) -> None:
        record.arrays.update(self._record.arrays)

    @classmethod
    def find_in(cls, record: ModelRecord) -> "LemmaClues | None":
        has_them = record.only(_PART).arrays
        return record.only(_PART, "lemma_list").shared(cls) if has_them else None


Witnesses = dict[int, dict[str, set[int]]]  # a listed lemma -> a tag -> the words that showed it


def _witnesses(lemma_list: LemmaList, words: set[Sequence[str]]) -> Witnesses:
    witnesses: Witnesses = defaultdict(lambda: defaultdict(set))
    rows, find = list(words), lemma_list.index.lemmas_of
    forms, lemmas = (
        fingerprints(Strings.of([row[at] for row in rows]), without_case=True).tolist()
        for at in (0, 3)
    )
    for form, lemma, (_, upos, feats, _) in zip(forms, lemmas, rows, strict=True):
        lexical = [each for each in feats.split("|") if each.startswith(_LEXICAL.get(upos, ()))]
        for listed in {*find(form), *find(lemma)}:
            for tag in (upos, *lexical):
                witnesses[listed][tag].add(form)
    return witnesses


def _resembled(paradigms: Paradigms, witnesses: Witnesses) -> list[str]:
    """[paradigms] as a clue, the upos with the highest product of P(upos | edit) over its edits."""
    usual = {
        lemma: max(sorted(tag for tag in seen if "=" not in tag), key=lambda tag: len(seen[tag]))
        for lemma, seen in witnesses.items()
    }
    tags, rows = sorted(set(usual.values())), paradigms.edits_of
    paradigm, edit, count = rows.row_of_entry, rows.labels.astype(np.int64), len(rows.sizes)

    def lemmas_with_each_edit(lemmas: list[int]) -> Ints:
        times = np.bincount(paradigms.paradigm_of[lemmas], minlength=count)
        return sums(edit, times[paradigm], len(paradigms.dropped)).astype(np.int64)

    totals = lemmas_with_each_edit([*usual])
    is_telling = (totals >= _FEWEST_LEMMAS) & (np.arange(len(totals)) > 0)  # edit 0 is no change
    scores = [np.where(np.bincount(paradigm[is_telling[edit]], minlength=count), -np.inf, 0)]
    for tag in tags:
        own = lemmas_with_each_edit([lemma for lemma in usual if usual[lemma] == tag])
        logs = np.log((own + 0.1) / (totals + 1)) * is_telling
        scores.append(sums(paradigm, logs[edit], count))
    clues = ["does not inflect in a usual way", *(f"inflects like {tag}" for tag in tags)]
    return [clues[best] for best in np.argmax(scores, axis=0).tolist()]
