from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport is_letter
from hmmtag.core.index cimport Index
from hmmtag.core.logistic cimport Features
from hmmtag.core.search cimport Rows
from hmmtag.core.tokens cimport Token

cpdef enum Place:  # how a word's capitals are to be read
    INSIDE = 0  # of a sentence
    FIRST = 1
    CASELESS = 2  # where capitals say nothing
    LOWER_CASE = 3  # in a sentence without a capital, where that says a little


cdef struct TagCounts:  # sparse rows of tag counts
    const int64_t* starts
    const int64_t* tag
    const double* count
    const double* total  # [rows]
    const int64_t* numbers  # [-1 .. tags) what a feature's key calls each tag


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
    if seen.form >= 0 and seen.place != CASELESS:
        return seen.form + forms * min(<int>seen.place, 2)
    if seen.word >= 0 and seen.place > FIRST:
        return 3 * forms + seen.word + words * (seen.place == LOWER_CASE)
    return -1


cdef inline bint is_handle(const uint32_t* characters, int length) noexcept nogil:
    return length > 1 and characters[0] == c"@" and is_letter(characters[1])


cdef class Vocabulary:
    cdef Index forms  # fingerprint -> (form, word)
    cdef Index words  # folded fingerprint -> (word, its commonest tag)
    cdef Block block  # a token a form
    cdef TagCounts form_rows, word_rows
    cdef const int64_t[::1] word_of_form, form_of_word
    cdef int form_count, word_count
    cdef bint knows_handles  # reads an @name as a name
    cdef bint sees_infixes  # which help only where tags have attributes
    cdef Rows listed_words, listed_sets  # as in WordList; NULL without one
    cdef const int[::1] set_of_listed
    cdef object arrays

    cdef void find_features(
        self, const Observation* seen, int hidden_tag, Features* features
    ) noexcept nogil
    cdef uint64_t ask_ahead(self, const Observation* seen) noexcept nogil
    cdef void ask_for_listing(self, uint64_t word) noexcept nogil
    cdef int listed_set(self, uint64_t word) noexcept nogil
    cdef void add_listed(self, int found, uint64_t setting, Features* features) noexcept nogil
