cimport cython
from libc.stdint cimport int64_t, uint32_t

from hmmtag.core.memory cimport Buffer


cdef struct Span:  # a word, in the passage's characters
    Py_ssize_t start, end


cdef struct Stretch:  # a sentence; its text runs from its first word's start to its last one's end
    Py_ssize_t first_word
    int64_t shift  # from a place in the passage's characters to the offset in the whole input
    int64_t line
    bint paragraph_start
    bint runs_on  # into the next sentence, without a space


@cython.final
cdef class Passage:
    cdef uint32_t* characters
    cdef Span* words
    cdef Stretch* sentences  # [sentence_count + 1]; the last only marks where the words end
    cdef readonly Py_ssize_t character_count, word_count, sentence_count
    cdef Buffer character_buffer, word_buffer, sentence_buffer

    cdef int open_sentence(
        self, const uint32_t* text, Py_ssize_t length, Py_ssize_t most_words, int64_t offset,
        int64_t line, bint paragraph_start, bint runs_on,
    ) except -1 nogil
    cdef str text_between(self, Py_ssize_t start, Py_ssize_t end)


cdef inline void add_word(Passage passage, int64_t start, int64_t end) noexcept nogil:
    """Add to the last sentence, by offsets in the whole input."""
    cdef Stretch* sentence = passage.sentences + passage.sentence_count - 1
    passage.words[passage.word_count] = Span(start - sentence.shift, end - sentence.shift)
    passage.word_count += 1
    sentence[1].first_word = passage.word_count


cdef Py_ssize_t append_text(Buffer* buffer, Py_ssize_t size, str text) except -1
