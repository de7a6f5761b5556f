"""Sentences cut from a text, held without a Python object for any word."""

cimport cython
from cpython cimport array
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.string cimport memcpy

from hmmtag.core.memory cimport release, reserve

import array
from collections import namedtuple

cdef extern from "Python.h":
    uint32_t* PyUnicode_AsUCS4(object text, uint32_t* out, Py_ssize_t room, int end) except NULL

TextSentence = namedtuple("TextSentence", "words starts text paragraph_start line runs_on")

cdef array.array OFFSETS = array.array("q")
cdef object new_tuple = tuple.__new__


cdef Py_ssize_t append_text(Buffer* buffer, Py_ssize_t size, str text) except -1:
    """Put a string's code points after the `size` that a buffer holds; return the new size."""
    cdef uint32_t* start = <uint32_t*>reserve(buffer, (size + len(text)) * sizeof(uint32_t))
    PyUnicode_AsUCS4(text, start + size, len(text), False)
    return size + len(text)


@cython.final
cdef class Passage:
    """A splitter fills it; after that it is only read, by any thread. It iterates as sentences."""

    def __cinit__(self):
        self.sentences = <Stretch*>reserve(&self.sentence_buffer, sizeof(Stretch))
        self.sentences.first_word = 0

    def __dealloc__(self):
        release(&self.character_buffer)
        release(&self.word_buffer)
        release(&self.sentence_buffer)

    cdef int open_sentence(
        self, const uint32_t* text, Py_ssize_t length, Py_ssize_t most_words, int64_t offset,
        int64_t line, bint paragraph_start, bint runs_on,
    ) except -1 nogil:
        """`add_word` must follow, once to `most_words` times."""
        self.characters = <uint32_t*>reserve(
            &self.character_buffer, (self.character_count + length) * sizeof(uint32_t)
        )
        self.words = <Span*>reserve(
            &self.word_buffer, (self.word_count + most_words) * sizeof(Span)
        )
        self.sentences = <Stretch*>reserve(
            &self.sentence_buffer, (self.sentence_count + 2) * sizeof(Stretch)
        )
        memcpy(self.characters + self.character_count, text, length * sizeof(uint32_t))
        self.sentences[self.sentence_count] = Stretch(
            self.word_count, offset - self.character_count, line, paragraph_start, runs_on
        )
        self.character_count += length
        self.sentence_count += 1
        return 0

    def start_paragraph(self):
        """Make the first sentence the first of a paragraph."""
        self.sentences.paragraph_start = True

    def __len__(self):
        return self.sentence_count

    def __getitem__(self, Py_ssize_t index):
        if not 0 <= index < self.sentence_count:
            raise IndexError(index)
        cdef const Stretch* sentence = self.sentences + index
        cdef const Span* spans = self.words + sentence.first_word
        cdef Py_ssize_t position, count = sentence[1].first_word - sentence.first_word
        cdef array.array starts = array.clone(OFFSETS, count, False)
        cdef str text = self.text_between(spans.start, spans[count - 1].end)
        cdef list words = []
        for position in range(count):
            starts.data.as_longlongs[position] = spans[position].start + sentence.shift
            words.append(self.text_between(spans[position].start, spans[position].end))
        return new_tuple(
            TextSentence,
            (words, starts, text, sentence.paragraph_start, sentence.line, sentence.runs_on),
        )

    cdef str text_between(self, Py_ssize_t start, Py_ssize_t end):
        return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, self.characters + start, end - start)
