"""What all ways of cutting text into sentences and words share, and the simplest of them."""

cimport cython
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.string cimport memmove

from hmmtag.core.fingerprint cimport is_decimal, is_no_break_space, is_space
from hmmtag.core.text cimport Text, character_at, discard, room_for

cdef enum:
    STEP = 1 << 14  # characters: few enough for a scanner's arrays to stay in the processor's cache


cdef class Splitter:
    """Splits a stream in bounded memory. Where the chunks are cut never changes the result."""

    def __init__(self, bint by_line=False):
        self.by_line = by_line
        self.restart()

    def __dealloc__(self):
        discard(&self.text)

    def feed(self, chunk, bint final=False):
        """Take more text, and return a block of the sentences that are now certain.

        `final` ends the open sentence. Feeding may go on afterwards, and offsets continue.
        """
        if not isinstance(chunk, str):
            raise TypeError(f"text must be a str, not {type(chunk).__name__}")
        cdef Block block = Block()
        cdef Py_ssize_t size = len(chunk)
        cdef int kind = PyUnicode_KIND(chunk)
        cdef void* data = PyUnicode_DATA(chunk)
        with nogil:
            read(self, kind, data, 0, size, final, block)
        return block

    def cut_each(self, texts, int64_t first_row):
        """A block of whole texts, given as `Strings`. Each one's offsets count from 0."""
        cdef Block block = Block()
        cdef const int64_t[:] starts = texts.starts, ends = texts.ends
        cdef str text = texts.text
        cdef Py_ssize_t index, size = len(text)
        cdef int kind = PyUnicode_KIND(text)
        cdef void* data = PyUnicode_DATA(text)
        with nogil:
            for index in range(min(starts.shape[0], ends.shape[0])):
                self.restart()
                self.row = first_row + index
                read(self, kind, data, max(starts[index], 0), min(ends[index], size), True, block)
        return block

    cdef int restart(self) except -1 nogil:
        self.text.size, self.origin, self.counted, self.line = 0, -1, 0, 1
        room_for(&self.text, 1)[0] = c" "
        self.text.size = 1
        return 0

    cdef int advance(self, bint final, Block block) except -1 nogil:
        """Add the sentences that are certain, and drop the text that is done with."""
        return 0

    cdef Sentence* open_sentence(
        self, Block block, int64_t start, int64_t end, Py_ssize_t most_words
    ) except NULL nogil:
        """`block.add_word` must follow, once to `most_words` times."""
        cdef Sentence* sentence = block.open_sentence(Text(self.at(start), end - start), most_words)
        self.count_lines(start)
        sentence.shift += start
        sentence.line, sentence.row = self.line, self.row
        sentence.is_located = sentence.is_cut = True
        return sentence

    cdef void count_lines(self, int64_t offset) noexcept nogil:
        cdef const uint32_t* text = self.at(self.counted)
        cdef Py_ssize_t index
        cdef int breaks = 0
        for index in range(offset - self.counted):
            breaks += text[index] == c"\n"
        self.line, self.counted = self.line + breaks, max(offset, self.counted)

    cdef void drop_before(self, int64_t offset) noexcept nogil:
        self.count_lines(offset)
        self.text.size = self.end() - offset
        memmove(self.text.data, self.at(offset), self.text.size * sizeof(uint32_t))
        self.origin = offset


cdef int read(
    Splitter splitter, int kind, void* data, Py_ssize_t start, Py_ssize_t end, bint final,
    Block block,
) except -1 nogil:
    """Feed a slice of a Python string's characters, a step at a time."""
    cdef Py_ssize_t index, size
    cdef uint32_t* out
    while True:
        size = max(0, min(end - start, <Py_ssize_t>STEP))
        out = room_for(&splitter.text, size)
        for index in range(size):
            out[index] = character_at(kind, data, start + index)
        splitter.text.size += size
        start += size
        splitter.advance(final and start >= end, block)
        if start >= end:
            return 0


@cython.final
cdef class SpaceSplitter(Splitter):
    """For text that is already tokenised: a sentence a line, with white space between its tokens.

    Unless `keeps_text`, a sentence is only its words, and its text is made from them when needed.
    """

    cdef bint keeps_text
    cdef int64_t searched  # for a line break, up to here

    def __init__(self, bint keeps_text=True):
        self.keeps_text = keeps_text
        Splitter.__init__(self, True)

    cdef int restart(self) except -1 nogil:
        self.searched = 0
        return Splitter.restart(self)

    cdef int advance(self, bint final, Block block) except -1 nogil:
        cdef int64_t at, start = self.counted, end = self.end()
        for at in range(self.searched, end + final):
            if at == end or self.at(at)[0] == c"\n":
                self.add_line(block, start, at)
                start = min(at + 1, end)
        self.searched = end
        if start > self.origin + 1:
            self.count_lines(start)
            self.drop_before(start - 1)
        return 0

    cdef int add_line(self, Block block, int64_t start, int64_t end) except -1 nogil:
        cdef int64_t at
        cdef Sentence* sentence
        while start < end and is_space(self.at(start)[0]):
            start += 1
        while start < end and is_space(self.at(end - 1)[0]):
            end -= 1
        if start == end:
            return 0
        sentence = self.open_sentence(block, start, end, (end - start + 1) // 2)
        if not self.keeps_text:
            sentence.text.end = sentence.text.start
            sentence.is_located = sentence.is_cut = False
        for at in range(start, end + 1):
            if at == end or parts_words(self.at(at)):
                if at > start:
                    block.add_word(start, at)
                start = at + 1
        return 0


cdef inline bint parts_words(const uint32_t* character) noexcept nogil:
    """Any white space, but for a no-break space between digits, which groups thousands."""
    return is_space(character[0]) and not (
        is_no_break_space(character[0]) and is_decimal((character - 1)[0])
        and is_decimal(character[1])
    )
