from libc.stdint cimport uint64_t

from hmmtag.core.text cimport CodePoints, Memo, Text

cdef enum:  # what a token holds
    HAS_UPPER = 1
    HAS_LOWER = 2
    STARTS_UPPER = 4
    STARTS_LOWER = 8

cdef enum:
    UNDIRECTED = 0
    OPENS = 1
    CLOSES = 2


cdef struct Token:  # a word in a model's spelling
    uint64_t fingerprint
    Py_ssize_t start  # in the block's characters
    int length
    short casing
    short direction  # of a quote mark, as it was written


cdef int spell_token(
    CodePoints* characters, Memo respell, bint directed_quotes, Token* token
) except -1 nogil
cdef int direct_quotes(CodePoints* characters, Token* tokens, Py_ssize_t count) except -1 nogil


cdef inline bint may_be_markup(Text word) noexcept nogil:
    return word.size >= 3 and word.data[word.size - 1] in b">;"


# How much a sentence's capitals say.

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
cdef int has_variants(Text word) except -1 nogil
