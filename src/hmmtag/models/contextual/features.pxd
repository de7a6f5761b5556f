cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.core.fingerprint cimport folded_fingerprint, is_letter
from hmmtag.core.index cimport Slot, Slots, find
from hmmtag.core.logistic cimport Features
from hmmtag.core.search cimport Rows
from hmmtag.core.tokens cimport Token
from hmmtag.models.lemmas.lemma_index cimport LemmaIndex

cpdef enum Place:  # how a word's capitals are to be read
    INSIDE = 0  # of a sentence
    FIRST = 1
    CASELESS = 2  # where capitals say nothing
    LOWER_CASE = 3  # in a sentence without a capital, where that says a little


cdef struct TagCounts:  # sparse rows of tag counts
    const int* starts
    const int* tag
    const double* count
    const int64_t* numbers  # [-1 .. tags) what a feature's key calls each tag


cdef inline double total_of(TagCounts rows, int row) noexcept nogil:
    cdef double total = 0
    cdef int entry
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        total += rows.count[entry]
    return total


cdef struct Observation:  # a word in a text
    const uint32_t* characters
    const Token* token
    int form  # -1 if unknown
    int word
    Place place
    bint is_alone  # a sentence of one word in lower case
    int case  # shared by all observations that must score the same; -1 for an unknown word


cdef inline int case_of(const Observation* seen, int forms, int words) noexcept nogil:
    """A number below 3 * forms + 2 * words, or -1."""
    cdef int of_form = seen.form + forms * min(<int>seen.place, 2)
    cdef int of_word = 3 * forms + seen.word + words * (seen.place == LOWER_CASE)
    of_word = of_word if (seen.word >= 0) & (seen.place > FIRST) else -1
    return of_form if (seen.form >= 0) & (seen.place != CASELESS) else of_word


cdef inline bint is_handle(const uint32_t* characters, int length) noexcept nogil:
    return length > 1 and characters[0] == c"@" and is_letter(characters[1])


@cython.final
cdef class FeatureFinder:
    cdef Slots forms, words  # the two indices of the `Vocabulary`
    cdef TagCounts form_rows, word_rows
    cdef const int[::1] commonest_tags  # [words]
    cdef int form_count, word_count
    cdef bint knows_handles  # reads an @name as a name
    cdef bint sees_infixes  # which help only where tags have attributes
    cdef Rows listed_words, listed_sets  # as in WordList; NULL without one
    cdef const int* set_of_listed
    cdef LemmaIndex lemma_index  # None without a lemma list
    cdef Rows clue_sets  # these three are as in LemmaClues
    cdef const int[::1] clues_of_lemma
    cdef Slots own_clues
    cdef list keep_alive

    cdef inline void look_up(self, Observation* seen) noexcept nogil:
        """Fill in the form and the word."""
        cdef const Slot* slot = find(self.forms, seen.token.fingerprint)
        seen.form, seen.word = slot.first, slot.second
        if slot.first < 0:
            slot = find(self.words, folded_fingerprint(seen.characters, seen.token.length))
            seen.word = slot.first

    cdef inline int commonest_tag(self, uint64_t word) noexcept nogil:
        """Given its fingerprint; -1 if the word is unknown."""
        cdef int found = find(self.words, word).first
        return -1 if found < 0 else self.commonest_tags[found]

    cdef void find_features(
        self, const Observation* seen, int hidden_tag, Features* features
    ) noexcept nogil
    cdef uint64_t ask_ahead(self, const Observation* seen) noexcept nogil
    cdef void ask_for_listing(self, uint64_t word) noexcept nogil
    cdef int listed_set(self, uint64_t word) noexcept nogil
    cdef void add_listed(self, int found, uint64_t setting, Features* features) noexcept nogil
    cdef void add_lemma_clues(
        self, uint64_t word, bint is_known, uint64_t setting, Features* features
    ) noexcept nogil
