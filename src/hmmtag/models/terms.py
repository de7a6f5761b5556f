"""A user's lexicon of terms. Each stays one word in raw text, and may have its tags limited and its
lemmas given."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Ints, SparseRows, sums
from hmmtag.core.block import Block, as_words
from hmmtag.core.columns import Strings
from hmmtag.core.frozen import frozen
from hmmtag.core.lexicon import Allowed, Lexicon
from hmmtag.core.record import ModelRecord, require
from hmmtag.errors import DataError, shown
from hmmtag.models.model import Limits
from hmmtag.types import Entry

if TYPE_CHECKING:
    from hmmtag.tokenize.term_table import TermTable

PLAIN_TERM = r"[A-Za-z0-9]+(?:[ -][A-Za-z0-9]+)*"  # spelled as it is, and in one sentence
_NAME_TAG = r"(?i)(PROPN|NNPS?|NPS?|NE)\b.*"
_NAME_SHARE = 0.25  # of a form's occurrences, for it to be known as a name
_CAPITALISED_SHARE = 0.8  # of a tag's forms, for it to be a tag of names whatever it is called
_SPARE_FORMS = 5  # counted as lower case, so that a tag with few forms proves nothing
_ANY_TAG = ""


@frozen
class Terms:
    """Terms are in the model's spelling."""

    lexicon: Lexicon  # the model's own
    allowed: Allowed = field(default_factory=dict)
    lemmas: Mapping[tuple[str, str], str] = field(default_factory=dict)  # by term and tag
    free: tuple[str, ...] = ()  # further terms, which may have any tag

    def __bool__(self) -> bool:
        return bool(self.allowed or self.free)

    def extended(self, entries: Iterable[Entry], source: str | None = None) -> "Terms":
        """A term gets the tags of all its entries, in place of those that it had."""
        allowed: Allowed = {}
        lemmas: dict[tuple[str, str], str] = {}
        tag_sets: dict[tuple[str, ...], tuple[int, ...]] = {}
        free = [*self.free]
        is_plain = re.compile(PLAIN_TERM).fullmatch
        for word, tags, lemma, line in entries:
            if tags not in tag_sets:
                tag_sets[tags] = self._tag_ids(word, tags, source, line)
            for term in (word,) if is_plain(word) else self._spellings(word):
                if not tags:
                    free.append(term)
                elif (earlier := allowed.setdefault(term, tag_sets[tags])) != tag_sets[tags]:
                    allowed[term] = tuple(sorted({*earlier, *tag_sets[tags]}))
                for tag in () if lemma is None else tags or (_ANY_TAG,):
                    if lemmas.setdefault((term, tag), lemma or "") != lemma:
                        both = f"{shown(lemmas[term, tag])} and {shown(lemma)}"
                        raise DataError(f"{shown(word)} has two lemmas, {both}.", source, line)
        replaced = {term for term, _ in lemmas} if self.lemmas else set()
        lemmas |= {key: lemma for key, lemma in self.lemmas.items() if key[0] not in replaced}
        return Terms(self.lexicon, self.allowed | allowed, lemmas).with_free(free)

    def with_free(self, terms: Iterable[str]) -> "Terms":
        free = {term for term in (*self.free, *terms) if term not in self.allowed}
        return replace(self, free=tuple(sorted(free)))

    def for_lexicon(self, lexicon: Lexicon) -> "Terms":
        """For a model that has gained forms and tags."""
        ids = [lexicon.tag_ids[tag] for tag in self.lexicon.tags]
        allowed = {term: tuple(ids[tag] for tag in tags) for term, tags in self.allowed.items()}
        return replace(self, lexicon=lexicon, allowed=allowed)

    # The stages. Each takes a block that has been spelled.

    def join(self, block: Block, is_cut: Ints) -> None:
        """Make each term one word where a sentence `is_cut`, and add the column term."""
        if self.lexicon.spelling and is_cut.any():
            self._table.join(block, is_cut, self.lexicon.spelling)
        block.columns["term"] = self._table.find(block)

    def limits(self, block: Block) -> Limits | None:
        if not self.allowed:
            return None
        tag_sets, set_of_term = self._tag_sets
        return tag_sets, set_of_term[self._found(block)]

    def keeping_capitals(self, block: Block) -> NDArray[np.bool_] | None:
        """[words] whether each is a term like T-cell, whose capital belongs in its lemma."""
        return self._has_own_capitals[self._found(block)] if self.allowed else None

    def with_own_lemmas(self, block: Block, lemmas: Strings) -> Strings:
        """`lemmas` has the model's for each word."""
        if not self.lemmas:
            return lemmas
        keys, own = self._lemma_table
        terms, any_tag = self._found(block), len(self.lexicon.tags)
        words = np.flatnonzero(terms >= 0)
        chosen = np.full(len(words), -1)
        for tags in (any_tag, block.columns["tag"].ids[words]):
            wanted = terms[words].astype(np.int64) * (any_tag + 1) + tags
            at = keys.searchsorted(wanted) % len(keys)
            chosen = np.where(keys[at] == wanted, at, chosen)
        words, given = words[chosen >= 0], own.take(chosen[chosen >= 0]).joined(" ")
        starts, ends, shift = lemmas.starts.copy(), lemmas.ends.copy(), len(lemmas.text)
        starts[words], ends[words] = given.starts + shift, given.ends + shift
        return Strings(lemmas.text + given.text, starts, ends)

    def store(self, record: ModelRecord) -> None:
        if self.allowed:
            pairs = sorted((word, tag) for word, tags in self.allowed.items() for tag in tags)
            record.put_strings("allowed.word", [word for word, _ in pairs])
            record.put_integers("allowed.tag", np.array([tag for _, tag in pairs], dtype=np.int64))
        if self.free or self.lemmas:
            rows = sorted((*key, lemma) for key, lemma in self.lemmas.items())
            record.put_strings("terms.lemmas", [cell for row in rows for cell in row])
            record.put_strings("terms.free", self.free)

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Terms":
        allowed: Allowed = {}
        if "allowed.tag" in record.arrays:
            words = record.strings("allowed.word")
            tags = record.integers("allowed.tag", length=len(words), below=len(lexicon.tags))
            for word, tag in zip(words, tags.tolist(), strict=True):
                allowed[word] = (*allowed.get(word, ()), tag)
        if "terms.free.text" not in record.arrays:
            return cls(lexicon, allowed)
        cells, free = record.strings("terms.lemmas"), record.strings("terms.free")
        keys = zip(cells[::3], cells[1::3], strict=False)
        lemmas = dict(zip(keys, cells[2::3], strict=False))
        require({term for term, _ in lemmas} <= {*allowed, *free}, "a lemma has no term")
        require({tag for _, tag in lemmas} <= {*lexicon.tags, _ANY_TAG}, "a lemma has no tag")
        return cls(lexicon, allowed, lemmas, tuple(free))

    def _found(self, block: Block) -> Ids:
        """[words] the term that each is, or -1."""
        found: Ids | None = block.columns.get("term")
        return self._table.find(block) if found is None else found

    def _tag_ids(
        self, word: str, tags: Sequence[str], source: str | None, line: int | None
    ) -> tuple[int, ...]:
        context = f"the lexicon gives it to {shown(word)}"
        if source and tags[-1] in self.lexicon.tag_ids:
            context += "; after a term with spaces, put a tab"
        elif source and tags[0] in self.lexicon.tag_ids:
            context += "; before a lemma, write lemma="
        try:
            return tuple(sorted({self.lexicon.tag_id(tag, context) for tag in tags}))
        except DataError as error:
            raise DataError(error.cause, source, line) from None

    def _spellings(self, word: str) -> set[str]:
        """As it is given; and as raw text would have it, with single spaces."""
        term = self.lexicon.spell(*as_words([word]))
        return {term, " ".join(term.split()) or term} if self.lexicon.respells else {term}

    @cached_property
    def _table(self) -> "TermTable":
        from hmmtag.tokenize.term_table import TermTable

        lexicon = self.lexicon
        # Symbols have no capitals to see past.
        names = _names(lexicon) if lexicon.respells else lexicon.forms
        return TermTable([*self.allowed, *self.free], names, lexicon.vocabulary.index_of_forms)

    @cached_property
    def _tag_sets(self) -> Limits:
        """The distinct sets, and [terms + 1] each one's. The last is for a word that is no term."""
        sets: dict[tuple[int, ...], int] = {}
        rows = [sets.setdefault(tags, len(sets)) for tags in self.allowed.values()]
        return SparseRows.of_sets(sets), np.array(rows + [-1] * (len(self.free) + 1), np.intc)

    @cached_property
    def _has_own_capitals(self) -> NDArray[np.bool_]:
        own = [not (term.isalpha() or term.islower()) for term in self.allowed]
        return np.array(own + [False] * (len(self.free) + 1))

    @cached_property
    def _lemma_table(self) -> tuple[Ints, Strings]:
        """Sorted by term * (tags + 1) + tag, where the id past the last tag stands for any."""
        terms = {term: at for at, term in enumerate([*self.allowed, *self.free])}
        tags = {_ANY_TAG: len(self.lexicon.tags)} | self.lexicon.tag_ids
        width = len(self.lexicon.tags) + 1
        keys = np.array([terms[term] * width + tags[tag] for term, tag in self.lemmas], np.int64)
        order = keys.argsort()
        return keys[order], Strings.of([*self.lemmas.values()]).take(order)


def _names(lexicon: Lexicon) -> list[str]:
    """The capitalised forms that a model knows as names."""
    spellings = list(lexicon.forms)
    is_capitalised = np.array([form[:1].isupper() for form in spellings])
    capitalised = sums(lexicon.tag, is_capitalised[lexicon.form], len(lexicon.tags))
    forms = np.bincount(lexicon.tag, minlength=len(lexicon.tags))
    is_name_tag = capitalised >= _CAPITALISED_SHARE * (forms + _SPARE_FORMS)
    is_name_tag |= [bool(re.fullmatch(_NAME_TAG, tag)) for tag in lexicon.tags]
    as_name = sums(lexicon.form, lexicon.count * is_name_tag[lexicon.tag])
    is_name = is_capitalised & (as_name >= _NAME_SHARE * lexicon.form_totals)
    return [spellings[form] for form in np.flatnonzero(is_name).tolist()]
