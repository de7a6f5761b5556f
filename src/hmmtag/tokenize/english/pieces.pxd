cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from hmmtag.core.memory cimport Buffer
from hmmtag.tokenize.english.characters cimport Characters
from hmmtag.tokenize.english.markup cimport Markup

cdef enum:  # the white space before a piece
    GLUED = 0
    SPACED = 1
    NEW_LINE = 2
    NEW_PARAGRAPH = 3

cdef enum Trait:
    # From the word lists.
    TITLE = 1 << 0
    ABBREVIATION = 1 << 1
    BEFORE_NUMBER = 1 << 2
    PREFIX = 1 << 3
    STARTER = 1 << 4
    REPORTING = 1 << 5
    ENGLISH = 1 << 6
    FOREIGN = 1 << 7
    AFTER_IT_IS = 1 << 8
    CLITIC = 1 << 9
    ELISION = 1 << 10
    OPENER = 1 << 11
    CLOSER = 1 << 12
    QUOTE = 1 << 13
    CONTINUATION = 1 << 14
    BULLET = 1 << 15
    SURE_STARTER = 1 << 16
    # From the piece's shape.
    WORD = 1 << 17
    CAPITAL = 1 << 18
    LOWER_CASE = 1 << 19
    INITIAL = 1 << 20  # one letter
    NUMBER = 1 << 21
    DATE = 1 << 22
    TIME = 1 << 23
    ADDRESS = 1 << 24
    STOP = 1 << 25
    ELLIPSIS = 1 << 26
    EMOTICON = 1 << 27
    RULE = 1 << 28  # a line drawn with marks
    FUSED_TAIL = 1 << 29  # the "nt" of "dont"
    ITS_TAIL = 1 << 30  # the "s" of "its"


cdef struct Piece:
    int64_t start  # offsets in the whole input
    int64_t end
    uint32_t traits
    uint32_t first  # its first character, in plain spelling
    uint32_t key  # of a word or fused tail: the low half of the whole word's fingerprint. Or 0
    uint8_t gap
    uint8_t role  # as markup
    uint8_t in_capitals  # as FDA and S1 are, going by the first two characters
    uint8_t may_lack_g  # it ends as "runnin" does


cdef inline bint is_mark(const Piece* piece, char mark) noexcept nogil:
    return piece.first == <uint32_t> mark and piece.end - piece.start == 1


@cython.final
cdef class Scanner:
    cdef Piece* pieces  # [capacity]; the first `count` are found and not yet dropped
    cdef Py_ssize_t count, capacity
    cdef int64_t position  # offset of the first character not yet read
    cdef uint8_t gap  # the white space since the last piece
    cdef int64_t last_end  # of the last piece
    cdef uint32_t last_traits
    # The text being scanned, and the offset of its first character.
    cdef Characters text
    cdef int64_t origin
    cdef Buffer piece_buffer, text_buffer

    cdef void restart(self) noexcept nogil
    cdef int scan(
        self, const uint32_t* source, Py_ssize_t size, bint complete, bint final
    ) except -1 nogil
    cdef int add_markup(self, Py_ssize_t start, Markup markup) except -1 nogil
    cdef bint is_abbreviation_period(self, Py_ssize_t start) noexcept nogil
    cdef void drop(self, Py_ssize_t count) noexcept nogil
    cdef inline int add(
        self, Py_ssize_t start, Py_ssize_t end, uint32_t traits, uint32_t key=*
    ) except -1 nogil
    cdef inline int add_word(
        self, Py_ssize_t start, Py_ssize_t end, uint64_t key, bint apostrophes
    ) except -1 nogil
