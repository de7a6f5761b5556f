from libc.stdint cimport uint32_t

from hmmtag.tokenize.english.pieces cimport Piece

cdef enum Verdict:
    GOES_ON
    ENDS
    UNDECIDED  # depends on pieces that have not arrived


cdef struct Context:
    const Piece* first  # of the open sentence
    const Piece* stop  # one past the last piece that has arrived
    bint final  # no more pieces will come
    bint in_list  # an earlier line of this paragraph began with a bullet
    uint32_t traits  # of any of the sentence's pieces so far
    int english  # the sentence's English words less its foreign ones


cdef Verdict verdict_before(const Piece* piece, const Context* context) noexcept nogil
cdef bint is_abbreviation(
    const Piece* word, const Piece* following, const Piece* first
) noexcept nogil
