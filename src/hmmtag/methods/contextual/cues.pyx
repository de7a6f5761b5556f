"""What a word's spelling says about its tag: the features of the guesser.

A *form* is a word as it is written, and its *word* is the same without case. A cue is known by a
fingerprint of its kind and content. Model files store these, so a kind's number never changes.
"""

cimport cython

from hmmtag.estimation.logistic cimport MAX_CUES, Cue, add_cue
from hmmtag.structures.fingerprint cimport (
    empty_fingerprint, extended, folded, folded_fingerprint, is_digit, is_letter, is_upper,
)
from hmmtag.structures.index cimport Slot, find, home
from hmmtag.structures.memory cimport prefetch
from hmmtag.words.batch cimport STARTS_UPPER

import numpy as np

cpdef enum Kind:
    BIAS = 0
    SUFFIX = 1
    PREFIX = 2
    CASED_SUFFIX = 3
    SHAPE = 4
    LENGTH = 5
    CAPITAL_AND_PLACE = 6
    OTHER_CASING = 7  # a tag of the same word in other casings, valued by its share
    STEM = 8  # the commonest tag of the word less its last letters
    STEM_AND_ENDING = 9
    FIRST_PART = 10  # the commonest tag of what stands before the first hyphen, space or the like
    LAST_PART = 11

cdef enum:
    LONGEST_SUFFIX = 5
    LONGEST_PREFIX = 5
    LONGEST_CASED_SUFFIX = 3
    LONGEST_ENDING = 4  # removed to find a stem
    SHORTEST_STEM = 2
    MAX_OTHER_TAGS = 16  # a tag with a smaller share than one in so many is no cue

cpdef enum:
    LONGEST_LENGTH = 12

cdef enum:  # the letters of a shape
    UPPER = 88  # X
    LOWER = 120  # x
    DIGIT = 100  # d


cdef inline void add(
    Cues* cues, Kind kind, uint64_t content, int size=0, int tag=-1, float value=1
) noexcept nogil:
    add_cue(cues, Cue(extended(extended(content, kind), tag + 1), value, kind, size, tag))


cdef inline int tag_in(const Slot* word) noexcept nogil:
    return -1 if word.first < 0 else word.second


cdef inline uint32_t shape_of(uint32_t character, bint cased) noexcept nogil:
    if character < 128 and 97 <= character <= 122:
        return LOWER
    if is_letter(character):
        return UPPER if cased and is_upper(character) else LOWER
    return DIGIT if is_digit(character) else character


def shape(str word not None, bint cased):
    """The shape that the SHAPE cue stands for: Xx-d for Covid-19."""
    classes = [chr(shape_of(ord(character), cased)) for character in word]
    return "".join([now for before, now in zip([None, *classes], classes) if now != before])


cdef Rows rows_of(lexicon, list keep_alive) except *:
    cdef const int64_t[::1] starts = lexicon.starts, tag = lexicon.tag
    cdef const double[::1] count = lexicon.count, total = lexicon.form_totals
    keep_alive += [starts, tag, count, total]
    return Rows(&starts[0], &tag[0], &count[0], &total[0])


@cython.final
cdef class Vocabulary:
    """The known forms and words, given as two lexicons."""

    def __init__(self, forms, words, word_of_form):
        self.form_batch, self.word_batch = Batch.of_words(forms.forms), Batch.of_words(words.forms)
        self.form_count, self.word_count = len(forms.forms), len(words.forms)
        self.word_of_form = word_of_form
        self.forms = Index(self.form_batch.fingerprints(), np.arange(self.form_count), word_of_form)
        self.words = Index(
            self.word_batch.fingerprints(), np.arange(self.word_count), words.commonest_tags
        )
        self.arrays = []
        self.form_rows, self.word_rows = rows_of(forms, self.arrays), rows_of(words, self.arrays)

    cdef void find_cues(
        self, const uint32_t* characters, const Token* token, int form, int word, Place place,
        Cues* cues,
    ) noexcept nogil:
        """Fill `cues`. `form` and `word` are -1 if unknown."""
        cdef uint64_t start = empty_fingerprint(), fingerprint = start, outline = start, setting
        cdef uint64_t suffixes[LONGEST_SUFFIX + 1]
        cdef uint64_t stems[LONGEST_ENDING + 1]  # by the number of letters removed
        cdef int index, size, length = token.length, first_joint = 0, last_joint = 0
        cdef bint cased = place != CASELESS, capital = cased and token.casing & STARTS_UPPER
        cdef uint32_t letter_class, previous_class = 0
        cdef const Slot* known

        cues.count = 0
        for index in range(length):
            fingerprint = extended(fingerprint, folded(characters[index]))
            stems[min(length - 1 - index, <int>LONGEST_ENDING)] = fingerprint
            if index < LONGEST_PREFIX:
                add(cues, PREFIX, fingerprint, index + 1)
            letter_class = shape_of(characters[index], cased)
            if letter_class != previous_class:
                outline, previous_class = extended(outline, letter_class), letter_class
                if letter_class not in (LOWER, UPPER, DIGIT) and 0 < index < length - 1:
                    first_joint, last_joint = first_joint or index, index
        for size in range(1, min(length - SHORTEST_STEM, <int>LONGEST_ENDING) + 1):
            prefetch(home(self.words.table, stems[size]))

        suffixes[0] = start
        for size in range(1, min(length, <int>LONGEST_SUFFIX) + 1):
            suffixes[size] = extended(suffixes[size - 1], folded(characters[length - size]))
            add(cues, SUFFIX, suffixes[size], size)
            if cased and size <= LONGEST_CASED_SUFFIX:
                add(cues, CASED_SUFFIX, extended(suffixes[size], capital), size)
        add(cues, BIAS, start)
        add(cues, SHAPE, outline)
        size = min(length, <int>LONGEST_LENGTH)
        add(cues, LENGTH, extended(start, size), size)
        if cased:
            setting = extended(start, 2 * place + capital)
            add(cues, CAPITAL_AND_PLACE, setting)
            if word >= 0:
                add_other_casings(self.form_rows, self.word_rows, form, word, setting, cues)

        for size in range(1, min(length - SHORTEST_STEM, <int>LONGEST_ENDING) + 1):
            known = find(self.words.table, stems[size])
            if known.first >= 0:
                add(cues, STEM, start, size, known.second)
                add(cues, STEM_AND_ENDING, suffixes[size], size, known.second)
        if first_joint:
            known = find(self.words.table, folded_fingerprint(characters, first_joint))
            add(cues, FIRST_PART, start, first_joint, tag_in(known))
            size = length - last_joint - 1
            known = find(self.words.table, folded_fingerprint(characters + last_joint + 1, size))
            add(cues, LAST_PART, start, size, tag_in(known))

    def cue_table(self, const int64_t[::1] items, const int64_t[::1] places):
        """The cues of known forms (or words, where caseless), as (starts, keys, values)."""
        cdef Py_ssize_t example, total = 0
        cdef int64_t[::1] starts = np.zeros(items.shape[0] + 1, dtype=np.int64)
        cdef uint64_t[::1] keys = np.empty(items.shape[0] * MAX_CUES, dtype=np.uint64)
        cdef float[::1] values = np.empty(items.shape[0] * MAX_CUES, dtype=np.float32)
        cdef Cues cues
        cdef Batch batch
        cdef const Token* token
        cdef int index, item, word
        cdef Place place
        for example in range(items.shape[0]):
            item, place = items[example], <Place>places[example]
            batch = self.word_batch if place == CASELESS else self.form_batch
            token = batch.tokens + item
            word = item if place == CASELESS else self.word_of_form[item]
            self.find_cues(batch.characters + token.start, token, item, word, place, &cues)
            for index in range(cues.count):
                keys[total], values[total] = cues.items[index].key, cues.items[index].value
                total += 1
            starts[example + 1] = total
        return np.asarray(starts), np.asarray(keys)[:total], np.asarray(values)[:total]


cdef inline void add_other_casings(
    Rows forms, Rows words, int form, int word, uint64_t setting, Cues* cues
) noexcept nogil:
    """The word's tag counts less the form's own, so that training sees what tagging will."""
    cdef int64_t entry, own = 0, own_end = 0
    cdef double times, total = words.total[word]
    if form >= 0:
        own, own_end, total = forms.starts[form], forms.starts[form + 1], total - forms.total[form]
    for entry in range(words.starts[word], words.starts[word + 1]):
        times = words.count[entry]
        if own < own_end and forms.tag[own] == words.tag[entry]:
            times -= forms.count[own]
            own += 1
        if total > 0 and times * MAX_OTHER_TAGS >= total:
            add(cues, OTHER_CASING, empty_fingerprint(), 0, words.tag[entry], times / total)
            add(cues, OTHER_CASING, setting, 0, words.tag[entry], times / total)
