# Telling how much a sentence's capitals say.

from hmmtag.core.block cimport HAS_UPPER, STARTS_LOWER, STARTS_UPPER, Token

cdef enum:
    FEWEST_CASELESS_WORDS = 3  # fewer may well be a name, or a fragment
    FEWEST_HEADLINE_CAPITALS = 4
    LONGEST_MINOR_WORD = 3  # headlines leave such words in lower case

cdef enum Style:
    ORDINARY
    ALL_LOWER
    ALL_CAPITALISED  # ALL CAPS or Title Case


cdef inline Style style_of(const Token* tokens, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t position, cased = 0, capitals = 0
    cdef int casing, seen = 0
    cdef bint long_lower_word = False
    for position in range(length):
        casing = tokens[position].casing
        seen |= casing
        cased += casing != 0
        capitals += casing & STARTS_UPPER != 0
        long_lower_word |= (casing & STARTS_LOWER != 0) & (
            tokens[position].length > LONGEST_MINOR_WORD
        )
    if not (seen & HAS_UPPER and seen & STARTS_LOWER):
        if cased < FEWEST_CASELESS_WORDS:
            return ORDINARY
        return ALL_CAPITALISED if seen & HAS_UPPER else ALL_LOWER
    if capitals >= FEWEST_HEADLINE_CAPITALS and not long_lower_word:
        return ALL_CAPITALISED
    return ORDINARY
