"""Finding a word's lemma: the commonest for its form and tags, or else a guess.

A name keeps its case. That is a word with mixed case (eBay), or one whose tags mostly kept their
capital in training. So does an acronym: a word in capitals that gives no known lemma.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memmove

from hmmtag.core.block cimport Block, Span, trim
from hmmtag.core.fingerprint cimport fingerprint_of, is_upper
from hmmtag.core.index cimport Index, Slot, find, home
from hmmtag.core.memory cimport prefetch
from hmmtag.core.text cimport CodePoints, Memo, Text, append, as_str, discard, room_for
from hmmtag.models.lemmas.casings cimport (
    ALL_CAPITALS, LOWER_FIRST, MIXED, Capitals, Case, Casings, capitalisation,
)
from hmmtag.models.lemmas.lemma_guesser cimport (
    NONE, LemmaGuesser, Tags, Way, caseless_key, joined,
)
from hmmtag.models.lemmas.spellings cimport Spellings
from hmmtag.tokenize.nonwords cimport WORD, nonword_kind

from functools import lru_cache

import numpy as np

from hmmtag.core.columns import Strings
from hmmtag.core.spelling import Spelling
from hmmtag.core.text import fingerprints

cdef enum:
    AHEAD = 12  # words between asking for memory and reading it
    ANSWERS_KEPT = 1 << 17  # which take 4 MB

cdef enum Habit:  # of the training forms with some tags
    KEEPS_CAPITAL
    GAINS_CAPITAL  # of those without one
    IS_LEMMA
    KEEPS_ALL_CAPITALS  # whatever the tags, since such forms are few

cdef double[4] HABIT_SHARES = [0.6, 0.9, 0.98, 0.15]  # of those forms, for it to be their habit
cdef object SPELLING = Spelling(directed_quotes=False)


@cython.final
cdef class Answers:
    """The lemmas that one thread has lately found, as most words come again with the same tags.

    A lemma is kept as some letters of its form, which is at hand, and what follows those.
    """

    cdef Index known  # a form and its tags -> (those letters, the place in `endings`)
    cdef CodePoints endings  # each after its size. The first is the empty one

    def __init__(self):
        self.forget()

    def __dealloc__(self):
        discard(&self.endings)

    cdef int forget(self) except -1:
        self.known = Index.__new__(Index)
        self.endings.size = 0
        room_for(&self.endings, 1)[0] = 0
        self.endings.size = 1
        return 0

    cdef inline bint recall(self, uint64_t key, Text form, CodePoints* out) except -1 nogil:
        cdef const Slot* answer = find(self.known.table, key)
        if answer.first < 0:
            return False
        cdef const uint32_t* ending = self.endings.data + answer.second
        append(out, Text(form.data, min(answer.first, form.size)))
        if ending[0]:
            append(out, Text(ending + 1, ending[0]))
        return True

    cdef int keep(self, uint64_t key, Text form, Text lemma) except -1 nogil:
        """There must be room in `known`."""
        cdef Slot* answer = <Slot*>find(self.known.table, key)
        cdef uint32_t rest
        cdef int shared = 0
        while shared < min(form.size, lemma.size) and form.data[shared] == lemma.data[shared]:
            shared += 1
        answer[0], rest = Slot(key, shared, 0), lemma.size - shared
        self.known.count += 1
        if rest:
            answer.second = self.endings.size
            append(&self.endings, Text(&rest, 1))
            append(&self.endings, Text(lemma.data + shared, rest))
        return 0


@cython.final
cdef class LemmaTables:
    cdef bint dotless
    cdef Spellings strings  # the training forms, their lemmas, and further lemmas
    cdef Index seen  # a form and some of its tags -> (start, size) of its lemma in `strings`
    cdef Index habits  # some tags and a Habit -> (the forms that might have it, those that do)
    cdef LemmaGuesser guesser
    cdef object unmarked
    cdef list idle_answers  # threads come and go, so each borrows some

    def __init__(
        self, forms, lemmas, tags, const uint8_t[::1] is_standard, dict outside, unmarked,
        lemma_index,
    ):
        """Each form has a lemma, and `tags` has its upos, xpos and features as three `Labels`. The
        commonest come first. `outside` has more lemmas for each upos, a line each. `unmarked` is
        None, or `Memos` of a form without the marks that lemmas lack. `lemma_index` is that of a
        lemma list, or None."""
        if not len(forms) == len(lemmas) == len(is_standard):
            raise ValueError("one lemma a form is needed")
        cdef const uint64_t[:, ::1] keys = keys_of_tags(tags, len(forms))
        cdef Py_ssize_t index, count = len(forms), start = 2 * count
        cdef Memo respell = SPELLING.memos.own
        cdef uint64_t key, upos_key
        cdef Slot* slot
        self.unmarked, self.idle_answers, self.strings = unmarked, [], Spellings()
        self.dotless = "ı" in forms.text and 50 * sum(["ı" in f for f in forms.tolist()]) > count
        listed = [lines_of(text) for text in outside.values()]
        for strings in (forms, lemmas, *listed):
            self.strings.add_all(strings, respell)
        self.seen, self.habits = Index.__new__(Index), Index.__new__(Index)
        self.seen.make_room(3 * count)
        self.guesser = LemmaGuesser(self.strings, lemma_index)
        for index in range(count - 1, -1, -1):
            self.note(index, count + index, (<const Tags*>&keys[index, 0])[0], is_standard[index])
        self.guesser.learn(<const Tags*>&keys[0, 0], is_standard, self.dotless)
        for upos_key, strings in zip(keys_of_names(tuple(outside)).tolist(), listed):
            for index in range(start, start + len(strings)):
                key = joined(upos_key, caseless_key(self.strings.plain(index)))
                slot = self.guesser.known.claim(key)
                if slot.first == 0:
                    slot.first, slot.second = 1, index
            start += len(strings)

    cdef int note(self, Py_ssize_t form, Py_ssize_t lemma, Tags tags, bint is_standard) except -1:
        cdef Text form_text = self.strings.plain(form), lemma_text = self.strings.plain(lemma)
        cdef Habit capital = KEEPS_CAPITAL if starts_upper(form_text) else GAINS_CAPITAL
        cdef bint is_lemma = caseless_key(form_text) == caseless_key(lemma_text)
        cdef uint64_t[3] keys = [tags.every, tags.both, tags.upos]
        cdef uint64_t key, own = fingerprint_of(form_text.data, form_text.size)
        cdef Slot* slot
        for key in keys:
            prefetch(home(self.seen.table, joined(key, own)))
            if is_standard:
                self.count(key, capital, starts_upper(lemma_text))
                self.count(key, IS_LEMMA, is_lemma)
        if capitalisation(form_text) == ALL_CAPITALS:
            self.count(0, KEEPS_ALL_CAPITALS, capitalisation(lemma_text) == ALL_CAPITALS)
        for key in keys:
            slot = self.seen.claim(joined(key, own))
            slot.first = self.strings.items[lemma].start
            slot.second = self.strings.items[lemma].size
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
        cdef uint64_t[::1] asked = np.empty(block.word_count + AHEAD, np.uint64)
        cdef Answers answers = self.borrow_answers(block.word_count)
        cdef Py_ssize_t index, start
        cdef Text written, form, lemma
        cdef bint is_plain, is_name
        block.spell(SPELLING)  # unless a model has, which may have gone further, as with markup
        try:
            with nogil:
                room_for(&out, block.characters.size)
                for index in range(block.word_count):
                    is_name = keeps_case is not None and keeps_case[index]
                    asked[index] = joined(own[index].every + is_name, written_key(block, index))
                for index in range(block.word_count):
                    prefetch(home(answers.known.table, asked[index + AHEAD]))
                    start, written = out.size, block.text_of(block.words[index].form)
                    if not answers.recall(asked[index], written, &out):
                        form, is_plain = written, is_as_written(block, index)
                        if not is_plain:
                            respell.get(form, &form)
                        if not self.look_up(form, own[index], &out):
                            if not is_plain and unmark is not None:
                                unmark.get(form, &form)
                            casings.take(form)
                            is_name = keeps_case is not None and keeps_case[index]
                            self.guess(casings, own[index], is_name, &out)
                        lemma = Text(out.data + start, out.size - start)
                        answers.keep(asked[index], written, lemma)
                    lengths[index] = out.size - start
            self.idle_answers.append(answers)
            return Strings.of_lengths(as_str(Text(out.data, out.size)), np.asarray(lengths))
        finally:
            discard(&out)

    cdef Answers borrow_answers(self, Py_ssize_t words):
        """With room for so many more."""
        cdef Answers answers
        try:
            answers = self.idle_answers.pop()
        except IndexError:
            answers = Answers()
        if answers.known.count + words >= ANSWERS_KEPT or answers.endings.size > 16 * ANSWERS_KEPT:
            answers.forget()
        answers.known.make_room(words)
        return answers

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
        cdef Way way = Way(NONE, NONE, NONE)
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
            self.guesser.choose(form, tags, out, &way)
        self.guesser.follow(way, form, out)
        trim_from(out, start, form)
        known = find(
            self.guesser.known.table,
            joined(tags.upos, caseless_key(Text(out.data + start, out.size - start))),
        )
        if known.first >= 0 and not is_name and form.size > 1:  # in its own case: Dutch
            out.size = start
            return append(out, self.strings.written(known.second))
        if out.size == start or (
            capitals == ALL_CAPITALS and not is_name and self.has_habit(0, KEEPS_ALL_CAPITALS)
        ):
            out.size = start
            append(out, casings.form)
        return 0


cdef inline bint is_as_written(Block block, Py_ssize_t word) noexcept nogil:
    return block.tokens[word].start == block.words[word].form.start


cdef inline uint64_t written_key(Block block, Py_ssize_t word) noexcept nogil:
    if is_as_written(block, word):
        return block.tokens[word].fingerprint
    cdef Text form = block.text_of(block.words[word].form)
    return fingerprint_of(form.data, form.size)


cdef inline bint starts_upper(Text text) noexcept nogil:
    return text.size and is_upper(text.data[0])


cdef inline void trim_from(CodePoints* out, Py_ssize_t start, Text form) noexcept nogil:
    """Spaces go, and so does the hyphen or apostrophe before a dropped suffix: NATO-hoz."""
    cdef Span kept = Span(start, out.size)
    kept.end -= 1 < out.size - start < form.size and out.data[out.size - 1] in b"-'"
    trim(out.data, &kept)
    memmove(out.data + start, out.data + kept.start, 4 * (kept.end - kept.start))
    out.size = start + kept.end - kept.start


def lines_of(str text):
    characters = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)
    breaks = np.flatnonzero(characters == ord("\n")).astype(np.int64)
    return Strings(text, np.append(0, breaks + 1), np.append(breaks, len(text)))


@lru_cache(64)
def keys_of_names(tuple names):
    return fingerprints(Strings.of(names))


cdef keys_of_tags(tags, Py_ssize_t count):
    """[count + 1, 3] each word's `Tags`, and a spare row so that there is an address."""
    cdef uint64_t[:, ::1] rows = (keys := np.empty((count + 1, 3), np.uint64))
    cdef const uint64_t[::1] names
    cdef const int[:] ids
    cdef Py_ssize_t index, place
    cdef uint64_t key
    for place, labels in enumerate(tags):
        names = keys_of_names(("_",) if labels is None else labels.names)
        ids = np.zeros(count, np.intc) if labels is None else labels.ids
        if len(ids) != count:
            raise ValueError("one tag a word is needed")
        with nogil:
            for index in range(count):
                key = names[ids[index]]
                rows[index, place] = joined(rows[index, place - 1], key) if place else key
    return keys
