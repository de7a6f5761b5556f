"""What all ways of cutting text into sentences and words share, and the simplest of them."""

cimport cython
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.stdint cimport uint32_t

from hmmtag.core.block cimport Span, Word
from hmmtag.core.fingerprint cimport is_decimal, is_no_break_space, is_space
from hmmtag.core.text cimport Text, append, character_at, room_for
from hmmtag.tokenize.normal_text cimport Change

from hmmtag.core.spelling import composed
from hmmtag.core.text import Memos

cdef object CLUSTERS = Memos(composed)

cdef enum:
    STEP = 1 << 14  # characters: few enough for a scanner's arrays to stay in the processor's cache


cdef class Splitter(NormalText):
    """Splits a stream in bounded memory. Where the chunks are cut never changes the result.

    It works with offsets in the normal text, and gives a block those of the input. `hyphens` is
    `Memos` of `line_ends.hyphen_of`; without it, no word is mended.
    """

    def __init__(self, bint by_line=False, hyphens=None):
        self.by_line, self.hyphen_memos = by_line, None if by_line else hyphens
        self.restart()

    cdef Block new_block(self):
        """This also takes the memos of the thread that is to fill it."""
        cdef Block block = Block()
        self.clusters, self.hyphens = CLUSTERS.own, self.hyphen_memos and self.hyphen_memos.own
        block.is_raw = True
        return block

    def feed(self, chunk, bint final=False):
        """Take more text, and return a block of the sentences that are now certain.

        `final` ends the open sentence. Feeding may go on afterwards, and offsets continue.
        """
        if not isinstance(chunk, str):
            raise TypeError(f"text must be a str, not {type(chunk).__name__}")
        cdef Block block = self.new_block()
        cdef Py_ssize_t size = len(chunk)
        cdef int kind = PyUnicode_KIND(chunk)
        cdef void* data = PyUnicode_DATA(chunk)
        with nogil:
            read(self, kind, data, 0, size, final, block)
        return block

    def cut_each(self, texts, int64_t first_row):
        """A block of whole texts, given as `Strings`. Each one's offsets count from 0."""
        cdef Block block = self.new_block()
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
        self.counted, self.line = 0, 1
        return self.clear()

    cdef int advance(self, bint final, Block block) except -1 nogil:
        """Add the sentences that are certain, and drop the text that is done with."""
        return 0

    cdef Sentence* open_sentence(
        self, Block block, int64_t start, int64_t end, int64_t following, Py_ssize_t most_words
    ) except NULL nogil:
        """`add_word` must follow, once to `most_words` times. `following` is where the next
        sentence of the paragraph starts, or -1."""
        cdef int64_t first = self.source_of(start), last = self.source_end(end)
        cdef Sentence* sentence = block.open_sentence(self.slice(first, last), most_words)
        if following == end or following >= 0 and not self.by_line:
            append(&block.characters, self.slice(last, self.source_of(following)))
            sentence.after = Span(sentence.text.end, block.characters.size)
            sentence.runs_on = sentence.after.start == sentence.after.end
        self.count_lines(start)
        sentence.shift += first
        sentence.line, sentence.row = self.line, self.row
        sentence.is_located = sentence.is_cut = True
        return sentence

    cdef int add_word(self, Block block, int64_t start, int64_t end) except -1 nogil:
        """Its form is its slice of the input, less any line break that was taken out."""
        if self.change_count == 0:
            block.add_word(
                start - self.origin + self.source_origin, end - self.origin + self.source_origin
            )
            return 0
        cdef int64_t first = self.source_of(start), at = first, mended = block.characters.size
        cdef Word* word = block.add_word(first, self.source_end(end))
        cdef const Change* change
        cdef Py_ssize_t index
        for index in range(self.changes_up_to(start), self.changes_up_to(end - 1)):
            change = self.changes + index
            if change.is_break:
                append(&block.characters, self.slice(at, change.start))
                at = change.end
        if at > first:
            append(&block.characters, self.slice(at, self.source_end(end)))
            word.form = word.token = Span(mended, block.characters.size)
        return 0

    cdef int64_t source_end(self, int64_t end) noexcept nogil:
        """Where a stretch ends in the input, without a line break that was taken out after it."""
        cdef int64_t last = self.source_of(end)
        while self.change_count and is_space(self.slice(last - 1, last).data[0]):
            last -= 1
        return last

    cdef void count_lines(self, int64_t offset) noexcept nogil:
        if offset <= self.counted:
            return
        cdef Text passed = self.slice(self.source_of(self.counted), self.source_of(offset))
        cdef Py_ssize_t index
        cdef int breaks = 0
        for index in range(passed.size):
            breaks += passed.data[index] == c"\n"
        self.line, self.counted = self.line + breaks, offset

    cdef void drop_before(self, int64_t offset) noexcept nogil:
        self.count_lines(offset)
        self.forget_before(offset)


cdef int read(
    Splitter splitter, int kind, void* data, Py_ssize_t start, Py_ssize_t end, bint final,
    Block block,
) except -1 nogil:
    """Feed a slice of a Python string's characters, a step at a time."""
    cdef Py_ssize_t index, size
    cdef uint32_t* out
    while True:
        size = max(0, min(end - start, <Py_ssize_t>STEP))
        out = room_for(&splitter.source, size)
        for index in range(size):
            out[index] = character_at(kind, data, start + index)
        splitter.source.size += size
        start += size
        splitter.normalise(final and start >= end)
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

    cdef Block new_block(self):
        """Its text is taken as it is."""
        return Block()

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
        sentence = self.open_sentence(block, start, end, -1, (end - start + 1) // 2)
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
