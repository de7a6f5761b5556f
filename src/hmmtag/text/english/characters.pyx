"""Text in plain spelling: one character for each of the input's, and the kind of each.

Plain spelling is lower case, with straight quotes, plain hyphens and plain spaces. Rules read
only this, so that typography cannot change how text is cut.
"""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.unicode cimport (
    PyUnicode_4BYTE_KIND,
    PyUnicode_DATA,
    PyUnicode_FromKindAndData,
    PyUnicode_KIND,
    PyUnicode_READ,
)

import unicodedata

from hmmtag.text.english import patterns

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
# Punctuation to Unicode, but written inside words: Hebrew's geresh, Armenian's tone marks.
_WORD_MARKS = "׳״՚՛՜՞"

# [code point] -> plain character << 8 | kind; 0 until the character is first met.
cdef uint32_t described[0x110000]


cdef uint32_t describe(uint32_t code) except? 0:
    character = chr(code)
    category = unicodedata.category(character)
    plain, kind = _PLAIN.get(character, character.lower()[0]), 0
    if character.isspace():
        plain, kind = _PLAIN.get(character, " "), SPACE
    elif character in "\u200b\ufeff":
        plain, kind = " ", SPACE | INVISIBLE
    elif (
        category in ("Mn", "Mc", "Me", "Cf")
        or character in _WORD_MARKS
        or 0x1F3FB <= code <= 0x1F3FF
    ):
        plain, kind = patterns.MARK, MARK
    elif plain.isdecimal():
        kind = DIGIT
    elif plain.isalnum():
        kind = LETTER | (UPPER if character.istitle() else LOWER if character.islower() else 0)
        if code >= 0x370 and plain.isalpha() and not 0x1E00 <= code < 0x1F00:
            kind |= NOT_LATIN
    return ord(plain) << 8 | kind


cdef class Characters:
    def __cinit__(self, str text not None):
        cdef Py_ssize_t index, size = len(text)
        cdef uint32_t code, description, seen = 0
        cdef int width = PyUnicode_KIND(text)
        cdef void* data = PyUnicode_DATA(text)
        cdef uint32_t* plain = <uint32_t*> PyMem_Malloc((size + PADDING) * sizeof(uint32_t))
        cdef uint8_t* kinds = <uint8_t*> PyMem_Malloc(size + PADDING)
        self.size, self.plain, self.kinds = size, plain, kinds
        if not plain or not kinds:
            raise MemoryError
        for index in range(size):
            code = PyUnicode_READ(width, data, index)
            description = described[code]
            if not description:
                description = described[code] = describe(code)
            plain[index], kinds[index] = description >> 8, description & 0xFF
            seen |= description
        for index in range(size, size + PADDING):
            plain[index], kinds[index] = c" ", SPACE
        if seen & INVISIBLE:
            # Astray inside a word, it must not cut it. Thai and Khmer part their words with it.
            for index in range(1, size):
                if kinds[index] & INVISIBLE and kinds[index - 1] & CASED:
                    if kinds[index + 1] & CASED:
                        plain[index], kinds[index] = ord(patterns.MARK), MARK
        self.spelling = PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, plain, size)

    def __dealloc__(self):
        PyMem_Free(self.plain)
        PyMem_Free(self.kinds)
