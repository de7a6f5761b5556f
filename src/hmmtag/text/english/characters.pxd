from libc.stdint cimport uint8_t, uint32_t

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


cdef class Characters:
    cdef Py_ssize_t size
    # Both [size + PADDING]; the padding is spaces, so that rules may look ahead unchecked.
    cdef uint32_t* plain
    cdef uint8_t* kinds
    cdef str spelling  # `plain` as a string, for the patterns
