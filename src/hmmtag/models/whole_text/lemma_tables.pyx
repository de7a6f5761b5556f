"""Finding a word's lemma: the commonest for its form and tags, or else a guess.

A name keeps its case. That is a word with mixed case (eBay), or one whose tags mostly kept their
capital in training. So does an acronym: a word in capitals that gives no known lemma.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memmove

from hmmtag.core.block cimport Block, Span, trim
from hmmtag.core.fingerprint cimport fingerprint_of
from hmmtag.core.index cimport Index, Slot, find, home
from hmmtag.core.memory cimport prefetch
from hmmtag.core.text cimport CodePoints, Memo, Text, append, as_str, discard, room_for
from hmmtag.core.tokens cimport STARTS_UPPER, Token
from hmmtag.models.whole_text.casings cimport (
    ALL_CAPITALS, LOWER_FIRST, MIXED, Capitals, Case, Casings, capitalisation,
)
from hmmtag.models.whole_text.lemma_guesser cimport (
    NONE, LemmaGuesser, Tags, Way, caseless_key, joined,
)
from hmmtag.tokenize.nonwords cimport WORD, nonword_kind

import numpy as np

from hmmtag.core.columns import Strings
from hmmtag.core.spelling import Spelling

cdef enum:
    AHEAD = 12  # words between asking for memory and reading it
    GUESSES_KEPT = 1 << 17

cdef enum Habit:  # of the training forms with some tags
    KEEPS_CAPITAL
    GAINS_CAPITAL  # of those without one
    IS_LEMMA
    KEEPS_ALL_CAPITALS  # whatever the tags, since such forms are few

cdef double[4] HABIT_SHARES = [0.6, 0.9, 0.98, 0.15]  # of those forms, for it to be their habit
cdef object SPELLING = Spelling(directed_quotes=False)


cdef union Guess:
    Way way
    uint64_t bits


@cython.final
cdef class LemmaTables:
    cdef bint dotless
    cdef Block strings  # its words are the training forms, their lemmas, and further lemmas
    cdef Index seen  # a form and some of its tags -> (start, size) of its lemma in `strings`
    cdef Index habits  # some tags and a Habit -> (the forms that might have it, those that do)
    cdef LemmaGuesser guesser
    cdef uint64_t[:, ::1] guesses  # the latest, by their keys: a Guess, and that xor the key
    cdef object unmarked

    def __init__(
        self, list forms, list lemmas, tags, const uint8_t[::1] is_standard, dict outside, unmarked
    ):
        """Each form has a lemma, and `tags` has its upos, xpos and features as three `Labels`. The
        commonest come first. `outside` has more lemmas for each upos. `unmarked` is None, or
        `Memos` of a form without the marks that lemmas lack."""
        if not len(forms) == len(lemmas) == len(is_standard):
            raise ValueError("one lemma a form is needed")
        cdef const uint64_t[:, ::1] keys = keys_of_tags(tags, len(forms))
        cdef Py_ssize_t index, count = len(forms), start = 2 * count
        cdef uint64_t key, upos_key
        cdef Slot* slot
        self.dotless, self.unmarked = 50 * sum(["ı" in form for form in forms]) > count, unmarked
        listed = [lemma for each in outside.values() for lemma in each]
        self.strings = Block([[*forms, *lemmas, *listed]], SPELLING)
        self.seen, self.habits = Index.__new__(Index), Index.__new__(Index)
        self.seen.make_room(3 * count)
        self.guesser, self.guesses = LemmaGuesser(self.strings), np.zeros((GUESSES_KEPT, 2), "u8")
        for index in range(count - 1, -1, -1):
            self.note(index, count + index, (<const Tags*>&keys[index, 0])[0], is_standard[index])
        self.guesser.learn(<const Tags*>&keys[0, 0], is_standard, self.dotless)
        for upos, each in outside.items():
            upos_key = key_of_name(upos)
            for index in range(start, start + len(each)):
                key = joined(upos_key, caseless_key(self.guesser.spelled(index)))
                slot = self.guesser.known.claim(key)
                if slot.first == 0:
                    slot.first, slot.second = 1, index
            start += len(each)

    cdef int note(self, Py_ssize_t form, Py_ssize_t lemma, Tags tags, bint is_standard) except -1:
        cdef const Token* tokens = self.strings.tokens
        cdef Text form_text = self.guesser.spelled(form), lemma_text = self.guesser.spelled(lemma)
        cdef Span span = self.strings.words[lemma].form
        cdef Habit capital = KEEPS_CAPITAL if tokens[form].casing & STARTS_UPPER else GAINS_CAPITAL
        cdef uint64_t[3] keys = [tags.every, tags.both, tags.upos]
        cdef uint64_t key
        cdef Slot* slot
        for key in keys:
            slot = self.seen.claim(joined(key, tokens[form].fingerprint))
            slot.first, slot.second = span.start, span.end - span.start
            if is_standard:
                self.count(key, capital, tokens[lemma].casing & STARTS_UPPER)
                self.count(key, IS_LEMMA, caseless_key(form_text) == caseless_key(lemma_text))
        if capitalisation(form_text) == ALL_CAPITALS:
            self.count(0, KEEPS_ALL_CAPITALS, capitalisation(lemma_text) == ALL_CAPITALS)
        return 0

    cdef int count(self, uint64_t tags, Habit habit, bint has_it) except -1:
        cdef Slot* counts = self.habits.claim(joined(tags, habit))
        counts.first, counts.second = counts.first + 1, counts.second + (has_it != 0)
        return 0

    def of_block(self, Block block not None, tags, const uint8_t[::1] keeps_case=None):
        """Each word's lemma. `tags` is upos, xpos and features: `Labels`, or None if unknown.
        `keeps_case` marks further words to be treated as names."""
        if keeps_case is not None and len(keeps_case) != block.word_count:
            raise ValueError("one entry a word is needed")
        cdef const uint64_t[:, ::1] keys = keys_of_tags(tags, block.word_count)
        cdef const Tags* own = <const Tags*>&keys[0, 0]
        cdef int64_t[::1] lengths = np.empty(block.word_count, np.int64)
        cdef Casings casings = Casings(self.dotless)
        cdef CodePoints out = CodePoints(NULL, 0, 0)
        cdef Memo respell = SPELLING.memos.own, unmark = self.unmarked and self.unmarked.own
        cdef Py_ssize_t index, start, ahead
        cdef uint64_t key
        cdef Text form
        cdef bint is_plain, is_name
        block.spell(SPELLING)  # unless a model has, which may have gone further, as with markup
        try:
            with nogil:
                room_for(&out, block.characters.size)
                for index in range(block.word_count):
                    start, ahead = out.size, min(index + AHEAD, block.word_count - 1)
                    key = joined(own[ahead].every, block.tokens[ahead].fingerprint)
                    prefetch(home(self.seen.table, key))
                    form = block.text_of(block.words[index].form)
                    is_plain = block.tokens[index].start == block.words[index].form.start
                    if not is_plain:
                        respell.get(form, &form)
                    if not self.look_up(form, own[index], &out):
                        if not is_plain and unmark is not None:
                            unmark.get(form, &form)
                        casings.take(form)
                        is_name = keeps_case is not None and keeps_case[index]
                        self.guess(casings, own[index], is_name, &out)
                    lengths[index] = out.size - start
            return Strings.of_lengths(as_str(Text(out.data, out.size)), np.asarray(lengths))
        finally:
            discard(&out)

    cdef int look_up(self, Text form, Tags tags, CodePoints* out) except -1 nogil:
        """Add the lemma that training saw, if it saw the form."""
        cdef uint64_t[3] keys = [tags.every, tags.both, tags.upos]
        cdef uint64_t key, own = fingerprint_of(form.data, form.size)
        cdef const Slot* lemma
        for key in keys:
            lemma = find(self.seen.table, joined(key, own))
            if lemma.first >= 0:
                append(out, Text(self.strings.characters.data + lemma.first, lemma.second))
                return True
        return False

    cdef bint has_habit(self, uint64_t tags, Habit habit) noexcept nogil:
        cdef const Slot* counts = find(self.habits.table, joined(tags, habit))
        return counts.second >= HABIT_SHARES[<int>habit] * (counts.first + 1) > 0

    cdef int guess(self, Casings casings, Tags tags, bint is_name, CodePoints* out) except -1 nogil:
        cdef Capitals capitals = capitalisation(casings.form)
        is_name = is_name or capitals == MIXED or capitals != LOWER_FIRST and (
            self.has_habit(tags.upos, KEEPS_CAPITAL) or self.has_habit(tags.both, KEEPS_CAPITAL)
        )
        cdef Py_ssize_t start = out.size
        cdef const Slot* known
        cdef Text form = casings.form, title
        cdef Way way = Way(NONE, NONE)
        if nonword_kind(form.data, form.size) != WORD:
            return append(out, form)
        if not is_name:
            casings.get(Case.LOWER, &form)
        casings.get(Case.CAPITALISED, &title)
        if self.look_up(form, tags, out) or (
            capitals != MIXED and form.size > 1 and self.look_up(title, tags, out)
        ):
            return 0
        if capitals == LOWER_FIRST and self.has_habit(tags.upos, GAINS_CAPITAL):
            form = title
        if not (self.has_habit(tags.every, IS_LEMMA) or self.has_habit(tags.both, IS_LEMMA)):
            self.find_way(form, tags, out, &way)
        self.guesser.follow(way, form, out)
        trim_from(out, start, form)
        known = find(
            self.guesser.known.table,
            joined(tags.upos, caseless_key(Text(out.data + start, out.size - start))),
        )
        if known.first >= 0 and not is_name and form.size > 1:  # in its own case: Dutch
            out.size = start
            return append(out, self.strings.text_of(self.strings.words[known.second].form))
        if out.size == start or (
            capitals == ALL_CAPITALS and not is_name and self.has_habit(0, KEEPS_ALL_CAPITALS)
        ):
            out.size = start
            append(out, casings.form)
        return 0

    cdef int find_way(self, Text form, Tags tags, CodePoints* scratch, Way* way) except -1 nogil:
        """Threads share `guesses` without a lock: an entry that two have written fails its key."""
        cdef uint64_t key = joined(tags.every, fingerprint_of(form.data, form.size))
        cdef uint64_t* kept = &self.guesses[key % GUESSES_KEPT, 0]
        cdef Guess guess
        guess.bits = kept[0]
        if guess.bits ^ kept[1] != key:
            self.guesser.choose(form, tags, scratch, &guess.way)
            kept[0], kept[1] = guess.bits, guess.bits ^ key
        way[0] = guess.way
        return 0


cdef inline void trim_from(CodePoints* out, Py_ssize_t start, Text form) noexcept nogil:
    """Spaces go, and so does the hyphen or apostrophe before a dropped suffix: NATO-hoz."""
    cdef Span kept = Span(start, out.size)
    kept.end -= 1 < out.size - start < form.size and out.data[out.size - 1] in b"-'"
    trim(out.data, &kept)
    memmove(out.data + start, out.data + kept.start, 4 * (kept.end - kept.start))
    out.size = start + kept.end - kept.start


cdef uint64_t key_of_name(str name) except? 0:
    return Block.of_words([name]).fingerprints()[0]


cdef keys_of_tags(tags, Py_ssize_t count):
    """[count + 1, 3] each word's `Tags`, and a spare row so that there is an address."""
    keys = np.full((count + 1, 3), key_of_name("_"), np.uint64)
    for place, labels in enumerate(tags):
        if labels is not None:
            keys[:count, place] = Block.of_words(labels.names).fingerprints()[labels.ids]
    cdef uint64_t[:, ::1] rows = keys
    cdef Py_ssize_t index
    for index in range(count):
        rows[index, 1] = joined(rows[index, 0], rows[index, 1])
        rows[index, 2] = joined(rows[index, 1], rows[index, 2])
    return keys
