"""The strings that a lemmatiser knows, each as it was written and in its plain spelling."""

cimport cython
from libc.stdint cimport int64_t

from hmmtag.core.memory cimport release, reserve
from hmmtag.core.text cimport append_str, discard
from hmmtag.core.tokens cimport Token, spell_token


@cython.final
cdef class Spellings:
    def __dealloc__(self):
        discard(&self.characters)
        release(&self.buffer)

    cdef int add_all(self, strings, Memo respell) except -1:
        cdef const int64_t[:] starts = strings.starts, ends = strings.ends
        cdef Py_ssize_t index, shift = self.characters.size
        cdef Token token
        append_str(&self.characters, strings.text)
        if self.characters.size >= 2**29:  # so that respelled, they still fit an int
            raise MemoryError
        self.items = <Spelled*>reserve(&self.buffer, (self.count + len(starts)) * sizeof(Spelled))
        for index in range(len(starts)):
            token.start, token.length = shift + starts[index], ends[index] - starts[index]
            self.items[self.count].start, self.items[self.count].size = token.start, token.length
            spell_token(&self.characters, respell, False, &token)
            self.items[self.count].plain_start = token.start
            self.items[self.count].plain_size = token.length
            self.count += 1
        return 0
