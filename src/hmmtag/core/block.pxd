cimport cython
from libc.stdint cimport int64_t, uint32_t

from hmmtag.core.fingerprint cimport is_space
from hmmtag.core.memory cimport Buffer
from hmmtag.core.text cimport CodePoints, Memo, Text
from hmmtag.core.tokens cimport Token


cdef struct Span:  # of a block's characters
    int64_t start, end


cdef inline void trim(const uint32_t* characters, Span* span) noexcept nogil:
    """Leave out the white space at either end."""
    while span.start < span.end and is_space(characters[span.start]):
        span.start += 1
    while span.start < span.end and is_space(characters[span.end - 1]):
        span.end -= 1


cdef struct Word:
    Span form  # as it is to be written
    Span token  # the same, but for a multiword token, where it is the whole
    Span surface  # its slice of the text, which the words of a multiword token share
    int64_t parts  # of a multiword token: its number of words at the first, and 0 at the others
    int64_t line  # 0 where the line breaks of the text tell it


cdef struct Sentence:
    Span text
    Span after  # the white space up to the next sentence of its paragraph, if that is known
    int64_t shift  # from a place in the block's characters to the offset in the whole input
    int64_t line
    int64_t row  # which of several texts it is in
    int64_t paragraph_start
    int64_t runs_on  # into the next sentence, without a space
    int64_t is_located  # its words' `surface` is set; see `Block.locate`
    int64_t is_cut  # from raw text, by us: its tokens may still be several words each


@cython.final
cdef class Block:
    cdef CodePoints characters
    cdef readonly Py_ssize_t sentence_count, word_count
    cdef Py_ssize_t* starts  # [sentences + 1] into the words
    cdef Sentence* sentences
    cdef Word* words
    cdef Token* tokens  # [words], once `spell` has run
    cdef Py_ssize_t spelled_count
    cdef Buffer start_buffer, sentence_buffer, word_buffer, token_buffer
    cdef str text_so_far
    cdef list given  # the caller's own words, a list or tuple a sentence
    cdef bint has_subclasses  # of str, among them
    cdef public dict columns
    cdef public str source
    cdef public object fields, markup, conllu, table, rows
    cdef public Py_ssize_t sentences_before
    cdef public bint row_goes_on, is_raw

    cdef Sentence* open_sentence(self, Text text, Py_ssize_t most_words) except NULL nogil
    cdef int make_room(self, Py_ssize_t more_words) except -1 nogil
    cdef int copy_words(self, words) except -1
    cdef int make_tokens(self, Memo respell, bint directed_quotes) except -1 nogil

    cdef inline Word* add_word(self, int64_t start, int64_t end) noexcept nogil:
        """To the last sentence, by offsets in the input. There must be room."""
        cdef int64_t shift = self.sentences[self.sentence_count - 1].shift
        cdef Span span = Span(start - shift, end - shift)
        self.words[self.word_count] = Word(span, span, span, 1, 0)
        self.word_count += 1
        self.starts[self.sentence_count] = self.word_count
        return self.words + self.word_count - 1

    cdef inline Text text_of(self, Span span) noexcept nogil:
        return Text(self.characters.data + span.start, span.end - span.start)
