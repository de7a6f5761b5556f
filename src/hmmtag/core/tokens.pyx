"""A word as a model sees it: respelled (spelling.py), with its fingerprint and its casing."""

from libc.stdint cimport uint32_t

from hmmtag.core.fingerprint cimport empty_fingerprint, extended, folded, is_lower, is_upper
from hmmtag.core.text cimport append

from hmmtag.core.spelling import is_plain

cdef enum:
    RESPELL = 16  # beside the casing flags
    CLASSIFIED = 32

cdef unsigned char character_flags[0x110000]  # filled as characters are met


cdef int spell_token(
    CodePoints* characters, Memo respell, bint directed_quotes, Token* token
) except -1 nogil:
    """Fill in a token that has its start and length. A new spelling is added to `characters`."""
    cdef Text spelled
    cdef short direction
    if describe(characters.data, token) and respell is not None:
        direction = token.direction
        respell.get(Text(characters.data + token.start, token.length), &spelled)
        replace(characters, token, spelled)
        if not directed_quotes:  # where they are, the new spelling shows the direction
            token.direction = direction
    return 0


cdef int direct_quotes(CodePoints* characters, Token* tokens, Py_ssize_t count) except -1 nogil:
    """Make a sentence's straight quotes `` and '' by their direction, or else in turn."""
    cdef Py_ssize_t index
    cdef uint32_t pair[2]
    cdef bint closes, is_open = False
    for index in range(count):
        if tokens[index].length == 1 and characters.data[tokens[index].start] == c'"':
            closes = is_open or 0 < index == count - 1
            if tokens[index].direction:
                closes = tokens[index].direction == CLOSES
            pair[0] = pair[1] = c"'" if closes else c"`"
            replace(characters, tokens + index, Text(&pair[0], 2))
        if tokens[index].length == 2 and tokens[index].direction:
            is_open = tokens[index].direction == OPENS
    return 0


cdef int has_variants(Text word) except -1 nogil:
    """Whether a word of several characters may not be in its plain spelling."""
    cdef Py_ssize_t index
    cdef int flags = 0
    for index in range(word.size if word.size > 1 else 0):
        flags |= flags_of(word.data[index])
    return flags & RESPELL


cdef int replace(CodePoints* characters, Token* token, Text spelled) except -1 nogil:
    token.start, token.length = characters.size, spelled.size
    append(characters, spelled)
    return describe(characters.data, token)


cdef inline int describe(const uint32_t* characters, Token* token) except -1 nogil:
    """Set the fingerprint, casing and direction. Return whether it may need respelling."""
    cdef uint64_t fingerprint = empty_fingerprint()
    cdef int index, flags = 0
    characters += token.start
    for index in range(token.length):
        fingerprint = extended(fingerprint, characters[index])
        flags |= flags_of(characters[index])
    token.fingerprint = fingerprint
    token.casing, token.direction = flags & (HAS_UPPER | HAS_LOWER), UNDIRECTED
    if token.length == 0:
        return False
    token.casing |= (flags_of(characters[0]) & (HAS_UPPER | HAS_LOWER)) << 2  # the STARTS flags
    if not (flags & RESPELL or may_be_escape(Text(characters, token.length))):
        return False
    if token.length == 1 or token.length == 2 and characters[0] == characters[1]:
        if <Py_UCS4>characters[0] in "“„‘`":
            token.direction = OPENS
        elif <Py_UCS4>characters[0] in "”’'":
            token.direction = CLOSES
    return True


cdef inline bint may_be_escape(Text word) noexcept nogil:
    """Whether a word may be '', end in an escape such as -RRB-, or be markup."""
    cdef uint32_t last = word.data[word.size - 1]
    if last > c">":
        return False
    if last == c"'":
        return word.size == 2
    return last == c"-" and word.size >= 5 or may_be_markup(word)


cdef inline int flags_of(uint32_t character) except -1 nogil:
    return character_flags[character] or classify(character)


cdef int classify(uint32_t character) except -1 with gil:
    cdef int flags = CLASSIFIED | HAS_UPPER * is_upper(character) | HAS_LOWER * is_lower(character)
    character_flags[character] = flags if is_plain(chr(character)) else flags | RESPELL
    return character_flags[character]


def fold(str word not None):
    """A word without its case, as the compiled models see it."""
    if word.isascii():
        return word.lower()
    return "".join([chr(folded(ord(character))) for character in word])
