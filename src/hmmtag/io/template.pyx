"""The loop that all writers share: a template of literals and columns, filled in for each sentence
and each word as UTF-8, without the GIL. A format's module has its template and its rules."""

cimport cython
from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.math cimport fma, rint
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.core.block cimport Block, Span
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
    FRACTIONS

cdef enum:  # where a character makes a rule look at its string
    ANYWHERE = 1
    AT_START = 2

ctypedef fused Wide:  # a character, as Python stores a string that is not Latin-1
    uint16_t
    uint32_t

cdef enum:
    SHORT = 64  # bytes: always to spare, so that a number or a short copy needs no counting
    USUAL_BYTES = 48  # of a word's row, so that the output seldom has to move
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
        self.sees_letters = any(map(str.isalpha, anywhere))
        self.marks = bytes([ANYWHERE * (c in anywhere) | AT_START * (c in at_start) for c in ALL])


cdef struct Output:  # the place for the next byte is passed along beside it, in a register
    Buffer buffer
    char* limit
    CodePoints scratch


@cython.final
cdef class Field:
    """A literal string or a column: `Strings`, `Labels`, integers, or fractions, which get four
    decimals, or with `shortest` no needless zeros. It is left out where `where` is false.

    It serves one rendering.
    """

    cdef Kind kind
    cdef Py_ssize_t length  # of the column; -1 for a literal
    cdef list keep_alive
    cdef const char* literal  # which follows the column's value, if there is one
    cdef Py_ssize_t literal_size
    cdef const void* characters  # of a Python string
    cdef int width  # its PyUnicode_KIND
    cdef Py_ssize_t size  # its length
    cdef const int64_t* starts
    cdef const int64_t* ends
    cdef const int* ids  # for `Labels`
    cdef Span* written  # [names] in the output; empty until then
    cdef const int64_t* numbers
    cdef const double* fractions
    cdef const uint8_t* where  # or NULL
    cdef bint shortest, by_character, sees_all, sees_letters
    cdef Memo spell
    cdef uint8_t marks[128]

    def __init__(self, values, rule=None, where=None, bint shortest=False):
        self.keep_alive, self.length = [], -1 if isinstance(values, str) else len(values)
        self.take_literal(values if isinstance(values, str) else "")
        if isinstance(values, str):
            self.kind = LITERAL
        elif isinstance(values, (Strings, Labels)):
            self.take_strings(values)
        elif values.dtype.kind == "f":
            self.kind, self.shortest = FRACTIONS, shortest
            self.fractions = <const double*>self.address(values, np.float64)
        else:
            self.kind, self.numbers = WHOLE_NUMBERS, <const int64_t*>self.address(values, np.int64)
        if rule is not None:
            self.spell, self.by_character = rule.memos.own, rule.by_character
            self.sees_all, self.sees_letters = rule.sees_all, rule.sees_letters
            memcpy(self.marks, <const char*>rule.marks, 128)
        if where is not None:
            if self.length not in (-1, len(where)):
                raise ValueError("the mask is not as long as its column")
            self.where, self.length = <const uint8_t*>self.address(where, np.bool_), len(where)

    cdef void* address(self, values, dtype) except NULL:
        self.keep_alive.append(array := np.ascontiguousarray(values, dtype))
        return <void*><size_t>array.ctypes.data

    cdef take_literal(self, str text):
        cdef bytes encoded = text.encode(errors="backslashreplace")
        self.keep_alive.append(padded := encoded + bytes(<int>SHORT))
        self.literal, self.literal_size = padded, len(encoded)

    cdef take_strings(self, values):
        self.kind = STRINGS
        if isinstance(values, Labels):
            self.kind, self.ids = LABELS, <const int*>self.address(values.ids, np.intc)
            values = names_as_strings(values.names)
            self.written = <Span*>self.address(np.zeros(2 * len(values), np.int64), np.int64)
        self.starts = <const int64_t*>self.address(values.starts, np.int64)
        self.ends = <const int64_t*>self.address(values.ends, np.int64)
        self.keep_alive.append(text := <str?>values.text)
        self.characters, self.width = PyUnicode_DATA(text), PyUnicode_KIND(text)
        self.size = len(text)

    cdef inline char* put(self, Output* output, char* out, Py_ssize_t index) except NULL nogil:
        """Like the other functions here, it returns the place after what it wrote."""
        if self.where and not self.where[index]:
            return out
        if self.kind == LABELS:
            out = self.put_label(output, out, index)
        elif self.kind == STRINGS:
            out = self.put_string(output, out, index, index)
        elif self.kind == WHOLE_NUMBERS:
            out = put_number(room(output, out, 0), self.numbers[index])
        elif self.kind == FRACTIONS:
            out = put_fraction(room(output, out, 0), self.fractions[index], self.shortest)
        return copy(room(output, out, self.literal_size), self.literal, self.literal_size, 16)

    cdef inline char* put_label(self, Output* output, char* out, Py_ssize_t row) except NULL nogil:
        """A name is spelled once, and after that copied from where it was written."""
        cdef Span* written = self.written + self.ids[row]
        cdef Py_ssize_t size = written.end - written.start
        if size:
            out = room(output, out, size)
            return copy(out, <char*>output.buffer.data + written.start, size, SHORT)
        written.start = out - <char*>output.buffer.data
        out = self.put_string(output, out, self.ids[row], row)
        written.end = out - <char*>output.buffer.data
        return out

    cdef inline char* put_string(
        self, Output* output, char* out, Py_ssize_t index, Py_ssize_t row
    ) except NULL nogil:
        """Nearly every string is one plain character and then a few letters. Those are copied
        eight at a time, without a loop whose end the processor would have to guess."""
        cdef Py_ssize_t start = max(self.starts[index], 0), at
        cdef Py_ssize_t end = min(self.ends[index], self.size)
        cdef uint8_t eight[8]
        if end <= start or self.sees_letters or end + 8 > self.size:
            return self.put_any_string(output, out, start, max(end - start, 0), row)
        cdef uint32_t first = character_at(self.width, self.characters, start)
        cdef bint is_plain = (first < 128) & (self.marks[first & 127] == 0)
        out = room(output, out, end - start)
        out[0], at = <char>first, start + 1
        while True:
            if self.width == 1:
                memcpy(eight, <const uint8_t*>self.characters + at, 8)
            elif self.width == 2:
                narrow(<const uint16_t*>self.characters + at, eight)
            else:
                narrow(<const uint32_t*>self.characters + at, eight)
            memcpy(out + (at - start), eight, 8)
            is_plain &= are_letters(eight, min(end - at, 8))
            at += 8
            if at >= end:
                break
        if is_plain:
            return out + (end - start)
        return self.put_any_string(output, out, start, end - start, row)

    cdef char* put_any_string(
        self, Output* output, char* out, Py_ssize_t start, Py_ssize_t size, Py_ssize_t row
    ) except NULL nogil:
        cdef char* first = room(output, out, LONGEST_CHARACTER * size)
        cdef int looks = ANYWHERE | AT_START, marks = self.sees_all or size == 0
        cdef uint32_t character
        cdef Py_ssize_t at
        out = first
        for at in range(start, start + size):
            character = character_at(self.width, self.characters, at)
            if character < 128:
                out[0], marks = character, marks | self.marks[character] & looks
                out += 1
            else:
                out, marks = put_character(out, character), marks | is_unusual(character)
            looks = ANYWHERE
        if marks and self.spell is not None:
            return self.put_spelled(output, first, start, size, row)
        return out

    cdef char* put_spelled(
        self, Output* output, char* out, Py_ssize_t start, Py_ssize_t size, Py_ssize_t row
    ) except NULL nogil:
        cdef uint32_t* characters = room_for(&output.scratch, size)
        cdef Py_ssize_t at
        cdef Text spelled
        for at in range(size):
            characters[at] = character_at(self.width, self.characters, start + at)
        if not self.by_character:
            if not self.spell.get(Text(characters, size), &spelled):
                refuse(row)
            return put_text(output, out, spelled)
        for at in range(size):
            spelled = Text(characters + at, 1)
            if is_unusual(characters[at]) or characters[at] < 128 and self.marks[characters[at]]:
                if not self.spell.get(spelled, &spelled):
                    refuse(row)
            out = put_text(output, out, spelled)
        return out


@cython.final
cdef class EachWord:
    """Parts of a template that are written for each word of the sentence."""

    cdef list fields
    cdef Py_ssize_t between  # bytes. They are written after every word, and the last taken back

    def __init__(self, *parts, between=""):
        self.fields, self.between = as_fields((*parts, between)), len(between.encode())

    cdef inline char* put(
        self, Output* output, char* out, Py_ssize_t first, Py_ssize_t end
    ) except NULL nogil:
        cdef PyObject** fields = items_of(<PyObject*>self.fields)
        cdef Py_ssize_t word, field, count = size_of(<PyObject*>self.fields)
        for word in range(first, end):
            for field in range(count):
                out = (<Field>fields[field]).put(output, out, word)
        return out - self.between * (first < end)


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
    cdef Output output = Output(Buffer(NULL, 0), NULL, CodePoints(NULL, 0, 0))
    cdef char* out
    for part in parts:
        length = word_count if isinstance(part, EachWord) else sentence_count
        for field in (<EachWord>part).fields if isinstance(part, EachWord) else [part]:
            if (<Field>field).length not in (-1, length):
                raise ValueError("a column is of another block")
    try:
        with nogil:
            out = grown(&output, NULL, USUAL_BYTES * (starts[end] - starts[min(first, end)]))
            for sentence in range(first, end):
                for index in range(count):
                    if for_words[index]:
                        out = (<EachWord>items[index]).put(
                            &output, out, starts[sentence], starts[sentence + 1]
                        )
                    else:
                        out = (<Field>items[index]).put(&output, out, sentence)
        return (<char*>output.buffer.data)[: out - <char*>output.buffer.data]
    finally:
        release(&output.buffer)
        discard(&output.scratch)


def as_utf8(strings):
    """(offsets, bytes) of `Strings`, as Arrow has them. A surrogate becomes U+FFFD."""
    cdef Field field = Field(strings, NO_SURROGATES)
    cdef int32_t[::1] offsets = np.zeros(field.length + 1, np.int32)
    cdef Output output = Output(Buffer(NULL, 0), NULL, CodePoints(NULL, 0, 0))
    cdef Py_ssize_t index, size = 0
    cdef char* out
    try:
        with nogil:
            out = grown(&output, NULL, 0)
            for index in range(field.length):
                out = field.put(&output, out, index)
                offsets[index + 1] = size = out - <char*>output.buffer.data
        if size >= 2**31:
            raise MemoryError
        return np.asarray(offsets), (<char*>output.buffer.data)[:size]
    finally:
        release(&output.buffer)
        discard(&output.scratch)


NO_SURROGATES = Rule(lambda c: "\ufffd" if 0xD800 <= ord(c) <= 0xDFFF else c, "", by_character=True)
names_as_strings = lru_cache(64)(Strings.of)


def as_fields(parts):
    """A literal becomes part of the field before it, if that is always written."""
    cdef Field last = None
    fields = []
    for is_literal, run in groupby(parts, lambda part: isinstance(part, str)):
        for part in ["".join(run)] if is_literal else run:
            if is_literal and last is not None and not (last.where or last.literal_size):
                last.take_literal(part)
            elif not is_literal or part:
                fields.append(part if isinstance(part, (Field, EachWord)) else Field(part))
                last = fields[len(fields) - 1] if not isinstance(part, EachWord) else None
    return fields


cdef int refuse(Py_ssize_t index) except -1 with gil:
    raise Unfit(index)


cdef inline char* room(Output* output, char* out, Py_ssize_t more) except NULL nogil:
    """The same place, which may have moved, with `more` and SHORT bytes free after it."""
    return out if more <= output.limit - out else grown(output, out, more)


cdef char* grown(Output* output, char* out, Py_ssize_t more) except NULL nogil:
    cdef Py_ssize_t used = out - <char*>output.buffer.data if out else 0
    cdef char* start = <char*>reserve(&output.buffer, 2 * used + more + SHORT)
    output.limit = start + output.buffer.size - SHORT
    return start + used


cdef inline char* copy(char* out, const char* source, Py_ssize_t size, int usual) noexcept nogil:
    """Copying the `usual` size needs no call and no loop. Both sides must have room for it."""
    cdef char held[SHORT]  # the two may overlap, and GCC would make memmove a call
    if size <= usual:
        memcpy(held, source, usual)
        memcpy(out, held, usual)
    else:
        memcpy(out, source, size)
    return out + size


cdef inline void narrow(const Wide* characters, uint8_t* eight) noexcept nogil:
    cdef int at
    for at in range(8):
        eight[at] = min(characters[at], <Wide>255)


cdef inline bint are_letters(const uint8_t* eight, Py_ssize_t count) noexcept nogil:
    """Whether the first few are ASCII letters. In one number, each byte's top bit says so."""
    cdef const char* top_bits = b"\x80\x80\x80\x80\x80\x80\x80\x80\0\0\0\0\0\0\0\0"
    cdef uint64_t packed, wanted, ones = 0x0101010101010101ULL
    memcpy(&packed, eight, 8)
    memcpy(&wanted, top_bits + 8 - count, 8)
    cdef uint64_t lower = packed & ones * 0x7F | ones * 0x20
    cdef uint64_t from_a = lower + ones * (0x80 - c"a"), past_z = lower + ones * (0x7F - c"z")
    return from_a & ~past_z & ~packed & wanted == wanted


cdef inline bint is_unusual(uint32_t character) noexcept nogil:
    return character > 127 and (
        is_space(character) or character == 0xFEFF or 0xD800 <= character <= 0xDFFF
    )


cdef inline char* put_text(Output* output, char* out, Text text) except NULL nogil:
    cdef Py_ssize_t index
    out = room(output, out, LONGEST_CHARACTER * text.size)
    for index in range(text.size):
        out = put_character(out, text.data[index])
    return out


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
    if number < 0:
        out[0], number, out = c"-", -number, out + 1
    if number < 10_000:
        return put_digits(out, number, 1 + (number > 9) + (number > 99) + (number > 999))
    return put_digits(put_number(out, number // 10_000), number % 10_000, 4)


cdef inline char* put_digits(char* out, uint32_t number, int count) noexcept nogil:
    """The last of its four."""
    cdef uint32_t digits = (
        number // 1000 | number // 100 % 10 << 8 | number // 10 % 10 << 16 | number % 10 << 24
    )
    cdef int at
    digits = (digits | 0x30303030U) >> 8 * (4 - count)
    for at in range(4):
        out[at] = <char>(digits >> 8 * at)
    return out + count


cdef inline char* put_fraction(char* out, double value, bint shortest) noexcept nogil:
    """As Python's f"{value:.4f}"; or, if `shortest`, as repr(round(value, 4))."""
    cdef double scaled = value * 10_000, error = fma(value, 10_000, -scaled)
    if error and abs(scaled - rint(scaled)) == 0.5:  # it only looks like a tie
        scaled += 0.25 if error > 0 else -0.25
    cdef int64_t steps = <int64_t>rint(scaled)
    cdef int decimals = 4
    out = put_number(out, steps // 10_000)
    out[0] = c"."
    put_digits(out + 1, steps % 10_000, 4)
    while shortest and decimals > 1 and out[decimals] == c"0":
        decimals -= 1
    return out + 1 + decimals
