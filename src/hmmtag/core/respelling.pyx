"""From a passage to a batch without the GIL, which is taken only to respell a word first met."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.core.index cimport Index, Slot, find
from hmmtag.core.memory cimport Buffer, release, reserve
from hmmtag.core.block cimport Batch, Token, describe
from hmmtag.core.passage cimport Passage, Span, append_text

cdef enum:
    MOST_REMEMBERED = 1 << 20  # characters; then it starts afresh, so that memory stays flat


@cython.final
cdef class Respeller:
    """For one thread. `spelling` may be None, and must not have directed quotes."""

    cdef object spelling
    cdef Index known  # a word's fingerprint -> (start, length) of its spelling in `spellings`
    cdef Buffer spellings
    cdef Py_ssize_t size

    def __init__(self, spelling):
        self.spelling, self.known = spelling, Index.__new__(Index)

    def __dealloc__(self):
        release(&self.spellings)

    def batch_of(self, Passage passage not None):
        cdef Batch batch = Batch.__new__(Batch)
        cdef bint respells = self.spelling is not None
        cdef Py_ssize_t index
        cdef Token* token
        with nogil:
            batch.make_room(passage.sentence_count, passage.word_count)
            append(batch, passage.characters, passage.character_count)
            for index in range(passage.sentence_count + 1):
                batch.starts[index] = passage.sentences[index].first_word
            for index in range(passage.word_count):
                token = batch.tokens + index
                token.start = passage.words[index].start
                token.length = passage.words[index].end - token.start
                if describe(batch.characters, token) and respells:
                    self.respell(passage, passage.words[index], batch, token)
        return batch

    cdef int respell(self, Passage passage, Span word, Batch batch, Token* token) except -1 nogil:
        cdef const Slot* slot = find(self.known.table, token.fingerprint)
        cdef short direction = token.direction
        if slot.first < 0:
            with gil:
                slot = self.learn(passage.text_between(word.start, word.end), token.fingerprint)
        token.start, token.length = batch.character_count, slot.second
        append(batch, <uint32_t*>self.spellings.data + slot.first, slot.second)
        describe(batch.characters, token)
        token.direction = direction
        return 0

    cdef const Slot* learn(self, str word, uint64_t fingerprint) except NULL:
        if self.size > MOST_REMEMBERED:
            self.known, self.size = Index.__new__(Index), 0
        cdef Py_ssize_t start = self.size
        self.size = append_text(&self.spellings, start, self.spelling.of_word(word))
        cdef Slot* slot = self.known.claim(fingerprint)
        slot.first, slot.second = start, self.size - start
        return slot


cdef inline int append(Batch batch, const uint32_t* text, Py_ssize_t length) except -1 nogil:
    batch.characters = <uint32_t*>reserve(
        &batch.character_buffer, (batch.character_count + length) * sizeof(uint32_t)
    )
    if length:
        memcpy(batch.characters + batch.character_count, text, length * sizeof(uint32_t))
    batch.character_count += length
    return 0
