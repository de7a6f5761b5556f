from libc.stdint cimport uint32_t

from hmmtag.tokenize.english.pieces cimport Piece

cdef enum Verdict:
    GOES_ON
    ENDS
    UNDECIDED  # depends on pieces that have not arrived


cdef enum Usage:
    # What untagged text showed of a word.
    WHOLE = 1  # short, but no abbreviation
    COMMON = 2  # seldom has a capital inside a sentence, as a name would
    OPENING = 4  # and often begins one
    LETTERED = 8  # a letter after it is no initial: "vitamin C"
    UNIT = 16  # mostly follows a number
    # From the word lists.
    ALSO_NOUN = 32
    BEFORE_NOUN = 64
    AFTER_NOUN = 128


cdef struct Context:
    const Piece* first  # of the open sentence
    const Piece* stop  # one past the last piece that has arrived
    bint final  # no more pieces will come
    bint in_list  # an earlier line of this paragraph began with a bullet
    uint32_t traits  # of any of the sentence's pieces so far
    int english  # the sentence's English words less its foreign ones


cdef bint is_used_as(const Piece* word, Usage usage) noexcept nogil
cdef Verdict verdict_before(const Piece* piece, const Context* context) noexcept nogil
cdef bint is_abbreviation(
    const Piece* word, const Piece* following, const Piece* first
) noexcept nogil
