"""The loop that all writers share: a template of literals and columns, filled in for each sentence
and each word as UTF-8, without the GIL. A format's module has its template and its rules."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.math cimport fma, rint
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport is_space
from hmmtag.core.memory cimport Buffer, release, reserve
from hmmtag.core.text cimport CodePoints, Memo, Text, character_at, discard, room_for

from functools import lru_cache
from itertools import groupby

import numpy as np

from hmmtag.core.columns import Labels, Strings
from hmmtag.core.text import Memos

cdef extern from "Python.h":
    # Of a list that nothing changes, so that these need no GIL.
    PyObject** items_of "PySequence_Fast_ITEMS"(PyObject* items) noexcept nogil
    Py_ssize_t size_of "PyList_GET_SIZE"(PyObject* items) noexcept nogil

cdef enum Kind:
    LITERAL
    STRINGS
    LABELS
    WHOLE_NUMBERS
    PROBABILITIES

cdef enum:  # where a character makes a rule look at its string
    ANYWHERE = 1
    AT_START = 2

cdef enum:
    SHORT = 32  # bytes: room for any number, and what is copied at once
    LONGEST_CHARACTER = 6  # bytes, as \ud800

ALL = "".join(map(chr, range(128)))
CONTROLS = ALL[:32] + ALL[127]


class Unfit(Exception):
    """A rule refused a string. The argument is its place in the column."""


class Rule:
    """How a format spells a string: `spell` gives it as it is to be written, or None to refuse it.

    Most strings are written as they are, and `spell` is not asked. It sees the empty one; those
    with an ASCII character of `anywhere`, or starting with one of `at_start`; and those with other
    white space, a byte-order mark or a surrogate. With `anywhere=ALL` it sees every string, and
    with `by_character` only those characters themselves.
    """

    def __init__(self, spell, anywhere, at_start="", by_character=False):
        self.memos, self.by_character, self.sees_all = Memos(spell), by_character, anywhere == ALL
        self.marks = bytes([ANYWHERE * (c in anywhere) | AT_START * (c in at_start) for c in ALL])


cdef struct Output:
    Buffer buffer
    Py_ssize_t size
    CodePoints scratch


@cython.final
cdef class Field:
    """A literal string or a column: `Strings`, `Labels`, integers, or probabilities, which get four
    decimals, or with `shortest` no needless zeros. It is left out where `where` is false."""

    cdef Kind kind
    cdef Py_ssize_t length  # of the column; -1 for a literal
    cdef object keep_alive
    cdef const void* data  # the bytes of a literal, or the characters of a Python string
    cdef int width  # the string's PyUnicode_KIND
    cdef Py_ssize_t size  # of the data
    cdef const int[:] ids  # for `Labels`
    cdef int64_t[:, ::1] written  # [names, 2] start and size in the output; size 0 until then
    cdef const int64_t[:] starts, ends, numbers
    cdef const double[:] probabilities
    cdef const uint8_t[:] where
    cdef bint is_masked, shortest, by_character, sees_all
    cdef Memo spell
    cdef uint8_t marks[128]

    def __init__(self, values, rule=None, where=None, bint shortest=False):
        self.length = -1 if isinstance(values, str) else len(values)
        if isinstance(values, str):
            self.kind, self.keep_alive = LITERAL, values.encode(errors="backslashreplace")
            self.size, self.keep_alive = len(self.keep_alive), self.keep_alive + bytes(<int>SHORT)
            self.data = <const char*>self.keep_alive
        elif isinstance(values, (Strings, Labels)):
            self.take_strings(values)
        elif values.dtype.kind == "f":
            self.kind, self.probabilities, self.shortest = PROBABILITIES, values, shortest
        else:
            self.kind, self.numbers = WHOLE_NUMBERS, values
        if rule is not None:
            self.spell, self.by_character = rule.memos.own, rule.by_character
            self.sees_all = rule.sees_all
            memcpy(self.marks, <const char*>rule.marks, 128)
        if where is not None:
            if self.length not in (-1, len(where)):
                raise ValueError("the mask is not as long as its column")
            self.is_masked, self.where, self.length = True, where.view(np.uint8), len(where)

    cdef take_strings(self, values):
        self.kind = STRINGS
        if isinstance(values, Labels):
            self.kind, self.ids, values = LABELS, values.ids, names_as_strings(values.names)
            self.written = np.zeros((len(values), 2), np.int64)
        self.starts, self.ends = values.starts, values.ends
        self.keep_alive, self.size = values.text, len(<str?>values.text)
        self.data, self.width = PyUnicode_DATA(values.text), PyUnicode_KIND(values.text)

    cdef inline int put(self, Output* output, Py_ssize_t index) except -1 nogil:
        if self.is_masked and not self.where[index]:
            return 0
        if self.kind == STRINGS:
            return self.put_string(output, index) or refuse(index)
        if self.kind == LABELS:
            return self.put_label(output, self.ids[index]) or refuse(index)
        cdef char* out = room(output, self.size + SHORT)
        if self.kind == LITERAL:
            copy(out, <const char*>self.data, self.size)
            output.size += self.size
        elif self.kind == WHOLE_NUMBERS:
            output.size += put_number(out, self.numbers[index]) - out
        else:
            output.size += put_probability(out, self.probabilities[index], self.shortest) - out
        return 0

    cdef inline int put_label(self, Output* output, int label) except -1 nogil:
        """A name is spelled once, and after that copied from where it was written."""
        cdef Py_ssize_t start = output.size, size = self.written[label, 1]
        if size == 0:
            if not self.put_string(output, label):
                return False
            self.written[label, 0], self.written[label, 1] = start, output.size - start
            return True
        cdef char* out = room(output, size + SHORT)
        copy(out, <char*>output.buffer.data + self.written[label, 0], size)
        output.size += size
        return True

    cdef inline int put_string(self, Output* output, Py_ssize_t index) except -1 nogil:
        """False if the rule refuses the string."""
        cdef Py_ssize_t at, start = max(self.starts[index], 0)
        cdef Py_ssize_t end = min(self.ends[index], self.size)
        cdef char* first = room(output, LONGEST_CHARACTER * max(end - start, 0))
        cdef char* out = first
        cdef const void* data = self.data
        cdef uint32_t character
        cdef int width = self.width, looks = ANYWHERE | AT_START
        cdef int marks = self.sees_all or start >= end
        for at in range(start, end):
            character = character_at(width, data, at)
            if character < 128:
                out[0], marks = character, marks | self.marks[character] & looks
                out += 1
            else:
                out, marks = put_character(out, character), marks | is_unusual(character)
            looks = ANYWHERE
        if marks and self.spell is not None:
            return self.put_spelled(output, start, end)
        output.size += out - first
        return True

    cdef int put_spelled(self, Output* output, Py_ssize_t start, Py_ssize_t end) except -1 nogil:
        cdef Py_ssize_t at, size = max(end - start, 0)
        cdef uint32_t* characters = room_for(&output.scratch, size)
        cdef Text spelled
        for at in range(size):
            characters[at] = character_at(self.width, self.data, start + at)
        if not self.by_character:
            return self.spell.get(Text(characters, size), &spelled) and put_text(output, spelled)
        for at in range(size):
            spelled = Text(characters + at, 1)
            if is_unusual(characters[at]) or characters[at] < 128 and self.marks[characters[at]]:
                if not self.spell.get(spelled, &spelled):
                    return False
            put_text(output, spelled)
        return True


@cython.final
cdef class EachWord:
    """Parts of a template that are written for each word of the sentence."""

    cdef list fields
    cdef Field between

    def __init__(self, *parts, between=""):
        self.fields, self.between = as_fields(parts), Field(between)

    cdef inline int put(self, Output* output, Py_ssize_t first, Py_ssize_t end) except -1 nogil:
        cdef PyObject** fields = items_of(<PyObject*>self.fields)
        cdef Py_ssize_t word, field, count = size_of(<PyObject*>self.fields)
        for word in range(first, end):
            if word > first and self.between.size:
                self.between.put(output, word)
            for field in range(count):
                (<Field>fields[field]).put(output, word)
        return 0


def render(Block block not None, *template, only=slice(None)):
    """The template, for each sentence. Outside `EachWord`, a column has a value a sentence."""
    count = block.sentence_count
    return filled_in(template, block.starts, count, block.starts[count], only)


def render_rows(Py_ssize_t count, *template, only=slice(None)):
    """The template, for each row of its columns."""
    cdef Py_ssize_t[2] starts = only.indices(count)[:2]
    return filled_in((EachWord(*template),), starts, 1, count, slice(None))


cdef bytes filled_in(tuple template, const Py_ssize_t* starts, sentence_count, word_count, only):
    """`starts` is [sentences + 1], into the words. `only` is a slice of the sentences."""
    cdef Py_ssize_t first, end
    first, end, _ = only.indices(sentence_count)
    cdef list parts = as_fields(template)
    cdef bytes is_for_words = bytes([isinstance(part, EachWord) for part in parts])
    cdef const char* for_words = is_for_words
    cdef PyObject** items = items_of(<PyObject*>parts)
    cdef Py_ssize_t sentence, index, count = len(parts)
    cdef Output output = Output(Buffer(NULL, 0), 0, CodePoints(NULL, 0, 0))
    for part in parts:
        length = word_count if isinstance(part, EachWord) else sentence_count
        for field in (<EachWord>part).fields if isinstance(part, EachWord) else [part]:
            if (<Field>field).length not in (-1, length):
                raise ValueError("a column is of another block")
    try:
        with nogil:
            for sentence in range(first, end):
                for index in range(count):
                    if for_words[index]:
                        (<EachWord>items[index]).put(
                            &output, starts[sentence], starts[sentence + 1]
                        )
                    else:
                        (<Field>items[index]).put(&output, sentence)
        return PyBytes_FromStringAndSize(<char*>output.buffer.data, output.size)
    finally:
        release(&output.buffer)
        discard(&output.scratch)


def as_utf8(strings):
    """(offsets, bytes) of `Strings`, as Arrow has them. A surrogate becomes U+FFFD."""
    cdef Field field = Field(strings, NO_SURROGATES)
    cdef int32_t[::1] offsets = np.zeros(field.length + 1, np.int32)
    cdef Output output = Output(Buffer(NULL, 0), 0, CodePoints(NULL, 0, 0))
    cdef Py_ssize_t index
    try:
        with nogil:
            for index in range(field.length):
                field.put_string(&output, index)
                offsets[index + 1] = output.size
        if output.size >= 2**31:
            raise MemoryError
        data = PyBytes_FromStringAndSize(<char*>output.buffer.data, output.size)
        return np.asarray(offsets), data
    finally:
        release(&output.buffer)
        discard(&output.scratch)


NO_SURROGATES = Rule(lambda c: "\ufffd" if 0xD800 <= ord(c) <= 0xDFFF else c, "", by_character=True)
names_as_strings = lru_cache(64)(Strings.of)


def as_fields(parts):
    """Literals that follow each other are made one."""
    fields = []
    for is_literal, run in groupby(parts, lambda part: isinstance(part, str)):
        for part in ["".join(run)] if is_literal else run:
            fields.append(part if isinstance(part, (Field, EachWord)) else Field(part))
    return fields


cdef int refuse(Py_ssize_t index) except -1 with gil:
    raise Unfit(index)


cdef inline char* room(Output* output, Py_ssize_t more) except NULL nogil:
    return <char*>reserve(&output.buffer, output.size + more) + output.size


cdef inline void copy(char* out, const char* source, Py_ssize_t size) noexcept nogil:
    """A fixed size needs no call and no loop. Both sides must have room for it."""
    cdef char held[SHORT]  # the two may overlap, and GCC would make memmove a call
    if size <= SHORT:
        memcpy(held, source, SHORT)
        memcpy(out, held, SHORT)
    else:
        memcpy(out, source, size)


cdef inline bint is_unusual(uint32_t character) noexcept nogil:
    return character > 127 and (
        is_space(character) or character == 0xFEFF or 0xD800 <= character <= 0xDFFF
    )


cdef inline int put_text(Output* output, Text text) except -1 nogil:
    cdef char* first = room(output, LONGEST_CHARACTER * text.size)
    cdef char* out = first
    cdef Py_ssize_t index
    for index in range(text.size):
        out = put_character(out, text.data[index])
    output.size += out - first
    return True


cdef inline char* put_character(char* out, uint32_t character) noexcept nogil:
    """UTF-8 cannot hold half of a surrogate pair, so that is written as an escape."""
    cdef int index, more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000)
    cdef const char* digits = b"0123456789abcdef"
    if 0xD800 <= character <= 0xDFFF:
        out[0], out[1] = c"\\", c"u"
        for index in range(4):
            out[2 + index] = digits[character >> 4 * (3 - index) & 15]
        return out + 6
    out[0] = <char>(0xFF80 >> more | character >> 6 * more if more else character)
    for index in range(1, more + 1):
        out[index] = <char>(0x80 | character >> 6 * (more - index) & 0x3F)
    return out + more + 1


cdef inline char* put_number(char* out, int64_t number) noexcept nogil:
    cdef char digits[40]
    cdef int first = 20
    if number < 0:
        out[0], number = c"-", -number
        out += 1
    while number or first == 20:
        first -= 1
        digits[first], number = c"0" + number % 10, number // 10
    memcpy(out, digits + first, 20)
    return out + 20 - first


cdef inline char* put_probability(char* out, double value, bint shortest) noexcept nogil:
    """As Python's f"{value:.4f}"; or, if `shortest`, as repr(round(value, 4))."""
    cdef double scaled = value * 10_000, error = fma(value, 10_000, -scaled)
    if error and abs(scaled - rint(scaled)) == 0.5:  # it only looks like a tie
        scaled += 0.25 if error > 0 else -0.25
    cdef int index, steps = <int>rint(scaled)
    for index in range(5, 1, -1):
        out[index], steps = c"0" + steps % 10, steps // 10
    out[0], out[1] = c"0" + steps, c"."
    index = 6
    while shortest and index > 3 and out[index - 1] == c"0":
        index -= 1
    return out + index
