from libc.stdint cimport uint32_t, uint64_t

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.tokens cimport STARTS_UPPER, Token

cdef enum:
    LONGEST_SUFFIX = 10


cdef inline int endings_of(Block block, const Token* token, uint64_t* out) noexcept nogil:
    """Fingerprints of a word's endings, from the empty one up, each with its capitalisation."""
    cdef const uint32_t* end = block.characters.data + token.start + token.length
    cdef int length, longest = min(token.length, <int>LONGEST_SUFFIX)
    out[0] = extended(empty_fingerprint(), token.casing & STARTS_UPPER)
    for length in range(1, longest + 1):
        out[length] = extended(out[length - 1], (end - length)[0])
    return longest + 1
