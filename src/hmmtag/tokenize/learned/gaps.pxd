cimport cython
from libc.stdint cimport uint32_t, uint64_t

from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index
from hmmtag.core.logistic cimport Features
from hmmtag.core.memory cimport Buffer
from hmmtag.core.text cimport CodePoints
from hmmtag.tokenize.english.characters cimport Characters
from hmmtag.tokenize.english.markup cimport Role

cpdef enum Verdict:
    JOIN
    CUT
    END  # of a sentence

cdef enum:
    REACH = 4  # pieces or characters, each way

cpdef enum:  # a word's class is the number of its usual upos, from 1, plus these
    FINITE = 1 << 10
    LOWER_CASE = 1 << 11  # unless it starts a sentence

cdef enum:  # the white space before a piece
    GLUED = 0
    SPACED = 1
    APART = 2  # more than one space, or a line break, which no word holds


cdef struct Piece:
    Py_ssize_t start, end  # in the text
    Py_ssize_t at  # its start in `letters` and `classes`
    uint64_t key  # of its spelling without case
    uint64_t shape  # its class, and whether it is short
    int word_class  # 0 for a rare word
    bint is_whole  # a word by itself in any language: an address, a mention or an emoji
    short gap
    short verdict  # on that gap, once a splitter has judged it
    Role role  # as markup, which treebanks do not teach


cdef struct Open:  # the word and the sentence that a gap may end
    uint64_t word, word_before
    int pieces, words  # of the word; of the sentence
    int brackets, quotes
    bint has_verb  # a finite one


@cython.final
cdef class Gaps:
    cdef bint cuts_letters
    cdef Index word_classes  # by a piece's key
    cdef Piece* pieces  # [-REACH .. count + REACH)
    cdef Py_ssize_t count
    cdef uint32_t* letters  # the text with each gap's white space as one space, padded likewise
    cdef uint32_t* classes
    cdef CodePoints own_text
    cdef Buffer plain_buffer, piece_buffer, letter_buffer

    cdef int find_pieces(self, const uint32_t* source, Py_ssize_t size) except -1 nogil
    cdef Py_ssize_t end_of_run(self, Characters text, Py_ssize_t start) noexcept nogil
    cdef void mark_footnote(self, Piece* opening) noexcept nogil
    cdef void take(self, const Piece* piece, Open* so_far) noexcept nogil
    cdef void find_features(
        self, const Piece* right, const Open* so_far, Features* features
    ) noexcept nogil

    cdef inline bint is_stop(self, const Piece* piece) noexcept nogil:
        return <Py_UCS4>self.letters[piece.at] in ".!?…。｡！？।॥؟۔։።፧။។"

    cdef inline bint is_plain_gap(self, const Piece* piece) noexcept nogil:
        """A space between two lower-case letters."""
        return piece.gap != GLUED and self.classes[piece.at] == self.classes[piece.at - 2] == c"x"


cdef inline uint64_t key_of(uint64_t kind, uint64_t a, uint64_t b, uint64_t c) noexcept nogil:
    return extended(extended(extended(extended(empty_fingerprint(), kind), a), b), c)


cdef inline void close(Open* so_far, int verdict) noexcept nogil:
    if verdict == END:
        so_far[0] = Open(0, 0, 0, 0, 0, 0, False)
    elif verdict == CUT:
        so_far.word_before, so_far.word, so_far.pieces = so_far.word, 0, 0
        so_far.words += 1
