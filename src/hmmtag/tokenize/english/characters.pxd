from libc.stdint cimport uint8_t, uint32_t

from hmmtag.core.memory cimport Buffer

cdef enum:  # what a character is, as bits
    SPACE = 1
    LETTER = 2
    DIGIT = 4
    MARK = 8  # belongs to the character before it: accents, vowel signs, joiners, skin tones
    UPPER = 16
    LOWER = 32
    NOT_LATIN = 64
    INVISIBLE = 128  # a zero-width space or byte-order mark
    CASED = 48  # UPPER | LOWER
    IN_WORD = 14  # LETTER | DIGIT | MARK

cdef enum:
    PLAIN_MARK = 0x2D1  # stands for every MARK; it is in no word list
    ELLIPSIS_MARK = 0x2026


cdef struct Characters:
    # Both [size + PADDING]; the padding is spaces, so that rules may look ahead unchecked.
    const uint32_t* plain
    const uint8_t* kinds


cdef int spell_plainly(
    const uint32_t* text, Py_ssize_t size, Buffer* buffer, Characters* out
) except -1 nogil


cdef inline bint is_emoji(uint32_t code) noexcept nogil:
    return 0x1F000 <= code < 0x1FB00 or 0x2600 <= code < 0x27C0 or 0x2B00 <= code < 0x2B60
