"""What a word's spelling says about its tag: the features of the guesser.

A feature is known by a fingerprint of its kind and content. Model files store these, so a kind's
number never changes.
"""

cimport cython

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport (
    empty_fingerprint, extended, folded, folded_fingerprint, is_digit, is_upper,
)
from hmmtag.core.index cimport Index, home
from hmmtag.core.logistic cimport MAX_FEATURES, Feature, add_feature
from hmmtag.core.memory cimport prefetch
from hmmtag.core.search cimport entry_of, rows_of
from hmmtag.core.tokens cimport STARTS_UPPER
from hmmtag.models.lemmas.lemma_index cimport MOST_LISTINGS, Listing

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
    HANDLE = 12
    LISTED_SET = 13  # all of the word's classes in the word list, or that it is not listed
    LISTED_CLASS = 14
    OWN_TAG = 15  # a tag that the word was seen with
    USUAL_TAG = 16  # the commonest of them, alone and with its classes in the word list
    INFIX = 17  # three letters near the end, such as one of several suffixes
    HAS_LEMMA = 18  # whether the lemma list has the word
    LEMMA_EDIT = 19  # how the list makes the word from its lemma
    LEMMA_CLUE = 20  # something that is known of that lemma

cdef enum:
    LONGEST_SUFFIX = 5
    LONGEST_PREFIX = 5
    LONGEST_CASED_SUFFIX = 3
    LONGEST_ENDING = 4  # removed to find a stem
    SHORTEST_STEM = 2
    INFIX_LETTERS = 3
    FARTHEST_INFIX = 12  # from the end
    MAX_OTHER_TAGS = 16  # a tag with a smaller share than one in so many is no feature

cpdef enum:
    LONGEST_LENGTH = 12
    RARE = 10  # a word seen at most this often is guessed from its spelling alone

cdef enum:  # the letters of a shape
    UPPER = 88  # X
    LOWER = 120  # x
    DIGIT = 100  # d


cdef inline void add(Features* features, Kind kind, uint64_t content, int size=0) noexcept nogil:
    add_feature(features, Feature(extended(extended(content, kind), 0), 1, kind, size, -1))


cdef inline void add_tag(
    Features* features, Kind kind, uint64_t content, const int64_t* numbers, int tag, int size=0,
    float value=1,
) noexcept nogil:
    cdef uint64_t key = extended(extended(content, kind), numbers[tag] + 1)
    add_feature(features, Feature(key, value, kind, size, tag))


cdef inline uint32_t shape_of(uint32_t character, bint cased) noexcept nogil:
    if character < 128 and 97 <= character <= 122:
        return LOWER
    if is_letter(character):
        return UPPER if cased and is_upper(character) else LOWER
    return DIGIT if is_digit(character) else character if cased else folded(character)


def shape(str word not None, bint cased):
    """The shape that the SHAPE feature stands for: Xx-d for Covid-19."""
    classes = [chr(shape_of(ord(character), cased)) for character in word]
    return "".join([now for before, now in zip([None, *classes], classes) if now != before])


cdef TagCounts counts_of(lexicon, const int64_t[::1] numbers) except *:
    """Valid while the arguments live."""
    cdef Rows rows = rows_of(lexicon.entries)
    cdef const double[::1] count = lexicon.count
    return TagCounts(rows.starts, rows.labels, &count[0], &numbers[0] + 1)


@cython.final
cdef class FeatureFinder:
    """For a model's `Words`. `tag_numbers` is as in `EmissionParameters`."""

    def __init__(
        self, words, word_list, lemma_clues, bint knows_handles, bint sees_infixes, tag_numbers=None
    ):
        vocabulary = words.cased.vocabulary
        self.forms = (<Index?>vocabulary.index_of_forms).table
        self.words = (<Index?>vocabulary.index_of_words).table
        self.form_count, self.word_count = len(vocabulary), vocabulary.word_count
        self.commonest_tags = words.lexicon.commonest_tags
        self.knows_handles, self.sees_infixes = knows_handles, sees_infixes
        numbers = np.arange(-1, len(words.cased.tags), dtype=np.int64)
        if tag_numbers is not None:
            numbers[1:] = tag_numbers
        self.keep_alive = [words, word_list, lemma_clues, numbers]
        self.form_rows = counts_of(words.cased, numbers)
        self.word_rows = counts_of(words.lexicon, numbers)
        if word_list is not None:
            self.listed_words, self.listed_sets = rows_of(word_list.words), rows_of(word_list.sets)
            self.set_of_listed = <const int*><size_t>word_list.set_of_word.ctypes.data
        if lemma_clues is not None:
            self.lemma_index = lemma_clues.lemma_list.index
            self.clue_sets = rows_of(lemma_clues.sets)
            self.clues_of_lemma = lemma_clues.set_of_lemma
            self.own_clues = (<Index?>lemma_clues.own_sets).table

    cdef void find_features(
        self, const Observation* seen, int hidden_tag, Features* features
    ) noexcept nogil:
        """In training, `hidden_tag` is the answer, which the features must not give away."""
        cdef const uint32_t* characters = seen.characters
        cdef uint64_t start = empty_fingerprint(), fingerprint = start, outline = start
        cdef uint64_t setting = start
        cdef uint64_t suffixes[LONGEST_SUFFIX + 1]
        cdef uint64_t stems[LONGEST_ENDING + 1]  # by the number of letters removed
        cdef int index, size, length = seen.token.length, first_joint = 0, last_joint = 0, listed
        cdef bint cased = seen.place <= FIRST
        cdef bint capital = cased and seen.token.casing & STARTS_UPPER
        cdef uint32_t letter_class, previous_class = 0
        cdef int tag
        cdef const int64_t* numbers = self.word_rows.numbers

        features.count = 0
        if self.knows_handles and is_handle(characters, length):
            add_handle(features)
            return
        for index in range(length):
            fingerprint = extended(fingerprint, folded(characters[index]))
            stems[min(length - 1 - index, <int>LONGEST_ENDING)] = fingerprint
            if index < LONGEST_PREFIX:
                add(features, PREFIX, fingerprint, index + 1)
            letter_class = shape_of(characters[index], cased)
            if letter_class != previous_class:
                outline, previous_class = extended(outline, letter_class), letter_class
                if letter_class not in (LOWER, UPPER, DIGIT) and 0 < index < length - 1:
                    first_joint, last_joint = first_joint or index, index
        if self.listed_words.starts:
            prefetch(self.listed_words.starts + (fingerprint >> 48))
        if self.lemma_index is not None:
            prefetch(self.lemma_index.home(fingerprint))
        for size in range(1, min(length - SHORTEST_STEM, <int>LONGEST_ENDING) + 1):
            prefetch(home(self.words, stems[size]))

        suffixes[0] = start
        for size in range(1, min(length, <int>LONGEST_SUFFIX) + 1):
            suffixes[size] = extended(suffixes[size - 1], folded(characters[length - size]))
            add(features, SUFFIX, suffixes[size], size)
            if cased and size <= LONGEST_CASED_SUFFIX:
                add(features, CASED_SUFFIX, extended(suffixes[size], capital), size)
        add(features, BIAS, start)
        add(features, SHAPE, outline)
        size = min(length, <int>LONGEST_LENGTH)
        add(features, LENGTH, extended(start, size), size)
        if cased:
            setting = extended(start, 2 * seen.place + capital)
            add(features, CAPITAL_AND_PLACE, setting)
            if seen.word >= 0:
                add_other_casings(
                    self.form_rows, self.word_rows, seen.form, seen.word, setting, features
                )
        if self.listed_words.starts:
            listed = self.listed_set(fingerprint)
            self.add_listed(listed, setting, features)
            if cased and seen.form >= 0:
                add_own_tags(self.form_rows, seen.form, hidden_tag, listed, features)
            elif not cased and seen.word >= 0:
                add_own_tags(self.word_rows, seen.word, hidden_tag, listed, features)
        if self.lemma_index is not None:
            self.add_lemma_clues(fingerprint, seen.word >= 0, setting, features)

        for size in range(1, min(length - SHORTEST_STEM, <int>LONGEST_ENDING) + 1):
            tag = self.commonest_tag(stems[size])
            if tag >= 0:
                add_tag(features, STEM, start, numbers, tag, size)
                add_tag(features, STEM_AND_ENDING, suffixes[size], numbers, tag, size)
        if first_joint:
            tag = self.commonest_tag(folded_fingerprint(characters, first_joint))
            add_tag(features, FIRST_PART, start, numbers, tag, first_joint)
            size = length - last_joint - 1
            tag = self.commonest_tag(folded_fingerprint(characters + last_joint + 1, size))
            add_tag(features, LAST_PART, start, numbers, tag, size)
        if self.sees_infixes:
            for index in range(max(SHORTEST_STEM, length - FARTHEST_INFIX), length - INFIX_LETTERS):
                add(features, INFIX, folded_fingerprint(characters + index, INFIX_LETTERS), index)

    cdef uint64_t ask_ahead(self, const Observation* seen) noexcept nogil:
        """Prefetch the first memory that `find_features` reads. Return the word's fingerprint."""
        cdef uint64_t fingerprint = empty_fingerprint()
        cdef int index, length = seen.token.length
        for index in range(length):
            fingerprint = extended(fingerprint, folded(seen.characters[index]))
            if index + 1 >= max(length - LONGEST_ENDING, <int>SHORTEST_STEM):
                prefetch(home(self.words, fingerprint))
        if self.listed_words.starts:
            prefetch(self.listed_words.starts + (fingerprint >> 48))
        if self.lemma_index is not None:
            prefetch(self.lemma_index.home(fingerprint))
        return fingerprint

    cdef void ask_for_listing(self, uint64_t word) noexcept nogil:
        """Prefetch a word's entry in the word list, a little after `ask_ahead`."""
        if self.listed_words.starts:
            prefetch(self.listed_words.labels + self.listed_words.starts[word >> 48])
            prefetch(self.set_of_listed + self.listed_words.starts[word >> 48])

    cdef int listed_set(self, uint64_t word) noexcept nogil:
        cdef int entry = entry_of(self.listed_words, word >> 48, word >> 32 & 0xFFFF)
        return -1 if entry < 0 else self.set_of_listed[entry]

    cdef void add_listed(self, int found, uint64_t setting, Features* features) noexcept nogil:
        cdef int entry, label
        add(features, LISTED_SET, extended(setting, found + 1), found)
        if found >= 0:
            for entry in range(self.listed_sets.starts[found], self.listed_sets.starts[found + 1]):
                label = self.listed_sets.labels[entry]
                add(features, LISTED_CLASS, extended(empty_fingerprint(), label), label)

    cdef void add_lemma_clues(
        self, uint64_t word, bint is_known, uint64_t setting, Features* features
    ) noexcept nogil:
        cdef Listing listings[<int>MOST_LISTINGS]
        cdef int at, entry, clues, clue, count = self.lemma_index.find(word, listings)
        add(features, HAS_LEMMA, extended(setting, count > 0), count > 0)
        for at in range(count):
            clue = listings[at].edit
            add(features, LEMMA_EDIT, extended(empty_fingerprint(), clue), clue)
            clues = find(self.own_clues, word ^ listings[at].lemma).first if is_known else -1
            if clues < 0:
                clues = self.clues_of_lemma[listings[at].lemma]
            for entry in range(self.clue_sets.starts[clues], self.clue_sets.starts[clues + 1]):
                clue = self.clue_sets.labels[entry]
                add(features, LEMMA_CLUE, extended(empty_fingerprint(), clue), clue)

    def feature_table(self, known, items, const int64_t[::1] places, const int64_t[::1] tags):
        """The features of some of a lexicon's forms, as (starts, keys, values)."""
        forms = list(known.forms)
        cdef Block block = Block.of_words([forms[item] for item in items.tolist()])
        cdef Py_ssize_t example, total = 0
        cdef int64_t[::1] starts = np.zeros(len(items) + 1, dtype=np.int64)
        cdef uint64_t[::1] keys = np.empty(len(items) * MAX_FEATURES, dtype=np.uint64)
        cdef float[::1] values = np.empty(len(items) * MAX_FEATURES, dtype=np.float32)
        cdef Features features
        cdef int index
        cdef Observation seen
        for example in range(block.word_count):
            seen.token, seen.place = block.tokens + example, <Place>places[example]
            seen.characters = block.characters.data + seen.token.start
            self.look_up(&seen)
            self.find_features(&seen, tags[example], &features)
            for index in range(features.count):
                keys[total], values[total] = features.items[index].key, features.items[index].value
                total += 1
            starts[example + 1] = total
        return np.asarray(starts), np.asarray(keys)[:total], np.asarray(values)[:total]


def listed_class_key(int label):
    cdef Features features
    features.count = 0
    add(&features, LISTED_CLASS, extended(empty_fingerprint(), label))
    return features.items[0].key


cdef inline void add_handle(Features* features) noexcept nogil:
    """An @name's letters say nothing. It counts as a capitalised word inside a sentence, unless
    the corpus has enough of them to teach otherwise."""
    add(features, BIAS, empty_fingerprint())
    add(features, SHAPE, extended(extended(empty_fingerprint(), UPPER), LOWER))
    add(features, CAPITAL_AND_PLACE, extended(empty_fingerprint(), 2 * <int>INSIDE + 1))
    add(features, HANDLE, empty_fingerprint())


cdef inline void add_own_tags(
    TagCounts rows, int row, int hidden_tag, int listed, Features* features
) noexcept nogil:
    """These tell which further tags a word may have: a verb seen as VB can also be VBP."""
    cdef int64_t entry, best = -1
    cdef uint64_t start = empty_fingerprint()
    if total_of(rows, row) <= <int>RARE:
        return
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        if rows.tag[entry] != hidden_tag and (best < 0 or rows.count[entry] > rows.count[best]):
            best = entry
    if best < 0:
        return
    add_tag(features, USUAL_TAG, start, rows.numbers, rows.tag[best])
    add_tag(features, USUAL_TAG, extended(start, listed + 2), rows.numbers, rows.tag[best])
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        if rows.tag[entry] != hidden_tag and rows.count[entry] * MAX_OTHER_TAGS >= rows.count[best]:
            add_tag(features, OWN_TAG, start, rows.numbers, rows.tag[entry])


cdef inline void add_other_casings(
    TagCounts forms, TagCounts words, int form, int word, uint64_t setting, Features* features
) noexcept nogil:
    """The word's tag counts less the form's own, so that training sees what tagging will."""
    cdef int64_t entry, tag, own = 0, own_end = 0
    cdef double times, share, total = total_of(words, word)
    if form >= 0:
        own, own_end = forms.starts[form], forms.starts[form + 1]
        total -= total_of(forms, form)
    for entry in range(words.starts[word], words.starts[word + 1]):
        times = words.count[entry]
        if own < own_end and forms.tag[own] == words.tag[entry]:
            times -= forms.count[own]
            own += 1
        if total > 0 and times * MAX_OTHER_TAGS >= total:
            tag, share = words.tag[entry], times / total
            add_tag(features, OTHER_CASING, empty_fingerprint(), words.numbers, tag, 0, share)
            add_tag(features, OTHER_CASING, setting, words.numbers, tag, 0, share)
