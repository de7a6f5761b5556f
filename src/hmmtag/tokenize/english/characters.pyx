"""Text in plain spelling: one character for each of the input's, and the kind of each.

Plain spelling is lower case, with straight quotes, plain hyphens and plain spaces. Rules read
only this, so that typography cannot change how text is cut.
"""

from hmmtag.core.memory cimport reserve

import unicodedata

cdef enum:
    PADDING = 4

_PLAIN = {
    **dict.fromkeys("‘’‚‛ʼ´＇", "'"),
    **dict.fromkeys("“”„‟＂", '"'),
    **dict.fromkeys("\u2010\u2011", "-"),
    **dict.fromkeys("\n\x85\u2028", "\n"),
    "\r": "\r",
    "\u2029": "\u2029",
    "İ": "i",
    "ς": "σ",
}
_BLANKS = " \xa0\u2007\u202f"  # other white space within a line is spelled as a tab
# Punctuation to Unicode, but written inside words: Hebrew's geresh, Armenian's tone marks.
_WORD_MARKS = "׳״՚՛՜՞"

# [code point] -> plain character << 8 | kind; 0 until the character is first met.
cdef uint32_t described[0x110000]


cdef uint32_t describe(uint32_t code) except? 0 with gil:
    character = chr(code)
    category = unicodedata.category(character)
    plain, kind = _PLAIN.get(character, character.lower()[0]), 0
    if character.isspace():
        plain, kind = _PLAIN.get(character, " " if character in _BLANKS else "\t"), SPACE
    elif character in "\u200b\ufeff":
        plain, kind = " ", SPACE | INVISIBLE
    elif (
        category in ("Mn", "Mc", "Me", "Cf")
        or character in _WORD_MARKS
        or 0x1F3FB <= code <= 0x1F3FF
    ):
        plain, kind = chr(PLAIN_MARK), MARK
    elif plain.isdecimal():
        kind = DIGIT
    elif plain.isalnum():
        kind = LETTER | (UPPER if character.istitle() else LOWER if character.islower() else 0)
        if code >= 0x370 and plain.isalpha() and not 0x1E00 <= code < 0x1F00:
            kind |= NOT_LATIN
    return ord(plain) << 8 | kind


cdef int spell_plainly(
    const uint32_t* text, Py_ssize_t size, Buffer* buffer, Characters* out
) except -1 nogil:
    """The result lives in `buffer`. Only a character's first meeting takes the GIL."""
    cdef Py_ssize_t index
    cdef uint32_t description, seen = 0
    cdef bint has_backtick = False
    cdef uint32_t* plain = <uint32_t*>reserve(buffer, (size + PADDING) * (sizeof(uint32_t) + 1))
    cdef uint8_t* kinds = <uint8_t*>(plain + size + PADDING)
    for index in range(size):
        description = described[text[index]]
        if not description:
            description = described[text[index]] = describe(text[index])
        plain[index], kinds[index] = description >> 8, description & 0xFF
        seen |= description
        has_backtick |= text[index] == c"`"
    for index in range(size, size + PADDING):
        plain[index], kinds[index] = c" ", SPACE
    if seen & INVISIBLE:
        # Astray inside a word, it must not cut it. Thai and Khmer part their words with it.
        for index in range(1, size):
            if kinds[index] & INVISIBLE and kinds[index - 1] & CASED and kinds[index + 1] & CASED:
                plain[index], kinds[index] = PLAIN_MARK, MARK
    for index in range(1, size if has_backtick else 0):
        if plain[index] == c"`" and stands_for_apostrophe(kinds + index):
            plain[index] = c"'"
    out[0] = Characters(plain, kinds)
    return 0


cdef inline bint stands_for_apostrophe(const uint8_t* backtick) noexcept nogil:
    """Inside a word, before its last letter or two: can`t, we`ll."""
    return (
        backtick[-1] & IN_WORD and backtick[1] & LETTER
        and not (backtick[2] & IN_WORD and backtick[3] & IN_WORD)
    )
