"""Tokens that are not words of any language, so that no treebank need teach what they are."""

from libc.stdint cimport uint32_t

from hmmtag.core.fingerprint cimport is_letter
from hmmtag.tokenize.english.characters cimport is_emoji

cdef extern from "Python.h":
    bint is_alphanumeric "Py_UNICODE_ISALNUM"(uint32_t character) noexcept nogil

cdef enum Nonword:
    WORD = -1
    PUNCTUATION
    MARKS  # others, which may be symbols
    EMOJI
    ADDRESS  # a link or a mail address


cdef inline Nonword nonword_kind(const uint32_t* token, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t at
    cdef bint is_word = length == 0, has_at_sign = False
    for at in range(length):
        if token[at] >= c"a" and token[at] <= c"z":
            is_word = True
        elif token[at] == 0xFE0F and at == 1:  # "show this as a picture"
            return EMOJI
        elif token[at] == c"." and at + 1 < length and is_letter(token[at + 1]):
            if has_at_sign or at == 3 and token[0] == token[1] == token[2] == c"w":
                return ADDRESS
        elif token[at] == c"/" and at > 2 and token[at - 1] == c"/" and token[at - 2] == c":":
            return ADDRESS
        else:
            has_at_sign |= token[at] == c"@" and at > 0
            is_word |= is_alphanumeric(token[at])
    if is_word:
        return WORD
    if length == 1 and <Py_UCS4>token[0] in '.,;:!?()[]{}"«»‹›¿¡—–、。，！？「」،؛؟।':
        return PUNCTUATION
    return EMOJI if is_emoji(token[0]) or 0x231A <= token[0] <= 0x23FA else MARKS
