"""Gathers pieces into sentences, and joins the pieces that are one word in their sentence."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memmove

from hmmtag.core.memory cimport Buffer, release, reserve
from hmmtag.core.utf8 cimport decode_utf8
from hmmtag.tokenize.english.boundaries cimport (
    ENDS, GOES_ON, UNDECIDED, Context, Verdict, is_abbreviation, verdict_before
)
from hmmtag.tokenize.english.pieces cimport *
from hmmtag.core.passage cimport Passage, add_word, append_text

import numpy as np

from hmmtag.errors import DataError
from hmmtag.core.limits import MAX_TOKEN_CHARACTERS

cdef enum:  # past either, a sentence ends at the next space, so that memory stays bounded
    MOST_PIECES = 2_000
    MOST_CHARACTERS = 100_000

cdef int64_t LONGEST_WORD = MAX_TOKEN_CHARACTERS


cdef bint joins_previous(
    const Piece* piece, const Piece* first, const Piece* stop, int english
) noexcept nogil:
    """Whether a glued piece of the sentence [first, stop) continues the word before it."""
    cdef const Piece* previous = piece - 1
    cdef const Piece* following = piece + 1
    if piece.traits & ITS_TAIL:
        return following == stop or not following.traits & AFTER_IT_IS
    if piece.traits & FUSED_TAIL:
        return english < 0  # French "dont", German "im"
    if previous.traits & ELISION:
        return english > 0 and piece.traits & WORD  # "D'Angelo"
    if is_mark(piece, c"."):
        if following < stop and is_mark(following, c",") and following.gap == GLUED:
            return previous.traits & WORD  # no sentence ends before a comma
        while following < stop and following.traits & (CLOSER | QUOTE):
            following += 1
        # At a sentence's end the treebank reads even "etc." as a word and a stop.
        return following < stop and is_abbreviation(previous, following, first)
    if is_mark(piece, c"-"):
        return following < stop and is_inner_hyphen(piece, english)
    return previous > first and is_mark(previous, c"-") and is_inner_hyphen(previous, english)


cdef bint is_inner_hyphen(const Piece* hyphen, int english) noexcept nogil:
    if hyphen.gap != GLUED or hyphen[1].gap != GLUED:
        return False
    if (hyphen - 1).traits & PREFIX:
        return hyphen[1].traits & (WORD | NUMBER)
    return english < -1 and (hyphen - 1).traits & (WORD | NUMBER) and hyphen[1].traits & WORD


@cython.final
cdef class SentenceReader:
    cdef Scanner scanner
    # The input from `origin` on: a character, the open sentence, and what is not yet scanned.
    cdef Buffer text
    cdef Py_ssize_t size
    cdef int64_t origin
    cdef int64_t counted  # the offset up to which line breaks have been counted
    cdef readonly int64_t line  # at that offset
    cdef Py_ssize_t judged  # how many of the scanner's pieces are known to be in the open sentence
    cdef Context context
    cdef bint by_line  # each line is one sentence

    def __cinit__(self, bint by_line):
        self.scanner, self.by_line = Scanner(), by_line
        self.restart(0)

    def __dealloc__(self):
        release(&self.text)

    def read(self, str text not None, bint complete, bint final, Passage passage not None):
        self.size = append_text(&self.text, self.size, text)
        with nogil:
            self.advance(complete, final, passage)

    def read_each(
        self, const uint8_t[::1] data, const int64_t[::1] offsets, Passage passage not None
    ):
        """Read whole texts, each counted from 0. Text i is data[offsets[i] : offsets[i + 1]].

        Return each one's first sentence in the passage, and then the number of sentences.
        """
        cdef int64_t[::1] firsts = np.full(len(offsets), len(passage), np.int64)
        cdef Py_ssize_t row, size
        cdef uint32_t* characters
        if offsets[0] < 0 or offsets[len(offsets) - 1] > len(data) or np.any(np.diff(offsets) < 0):
            raise ValueError("the offsets do not fit the data")
        with nogil:
            for row in range(offsets.shape[0] - 1):
                if size := offsets[row + 1] - offsets[row]:
                    characters = self.restart(size)
                    self.size += decode_utf8(&data[offsets[row]], size, characters)
                    self.advance(True, True, passage)
                firsts[row + 1] = passage.sentence_count
        return np.asarray(firsts)

    cdef uint32_t* restart(self, Py_ssize_t room) except NULL nogil:
        """Return where the new input goes."""
        cdef uint32_t* text = <uint32_t*>reserve(&self.text, (room + 1) * sizeof(uint32_t))
        self.scanner.restart()
        text[0], self.size, self.origin = c" ", 1, -1
        self.counted, self.line, self.judged = 0, 1, 0
        return text + 1

    cdef int advance(self, bint complete, bint final, Passage passage) except -1 nogil:
        cdef int64_t kept, end = self.origin + self.size, start = self.scanner.position - 1
        self.scanner.scan(self.at(start), end - start, complete, final)
        if end - self.scanner.position > 2 * LONGEST_WORD:
            self.refuse_word(self.scanner.position)
        if self.scanner.count:
            # After a blank line, nothing to come can change a verdict.
            final |= self.scanner.gap >= (NEW_LINE if self.by_line else NEW_PARAGRAPH)
            self.scanner.drop(self.gather(passage, final))
        kept = self.scanner.pieces[0].start if self.scanner.count else self.scanner.position
        self.count_lines(kept)
        self.size = end - kept + 1
        memmove(self.text.data, self.at(kept - 1), self.size * sizeof(uint32_t))
        self.origin = kept - 1
        return 0

    cdef Py_ssize_t gather(self, Passage passage, bint final) except -1 nogil:
        """Add the sentences that are certain; return how many pieces they hold."""
        cdef Context* context = &self.context
        cdef const Piece* pieces = self.scanner.pieces
        cdef const Piece* piece = pieces + self.judged
        cdef Verdict verdict
        context.first, context.stop = pieces, pieces + self.scanner.count
        context.final = final
        while piece < context.stop:
            if piece > context.first:
                if must_end(context.first, piece) or self.by_line and piece.gap == NEW_LINE:
                    verdict = ENDS
                else:
                    verdict = GOES_ON if self.by_line else verdict_before(piece, context)
                if verdict == UNDECIDED:
                    break
                if verdict == ENDS:
                    self.close(passage, piece)
            if piece == context.first:
                open_sentence(context)
            context.traits |= piece.traits
            context.english += (piece.traits & ENGLISH != 0) - (piece.traits & FOREIGN != 0)
            piece += 1
        if final:
            self.close(passage, piece)
        self.judged = piece - context.first
        return context.first - pieces

    cdef int close(self, Passage passage, const Piece* stop) except -1 nogil:
        """Add the open sentence, up to `stop`, where the next one opens."""
        cdef const Piece* first = self.context.first
        cdef const Piece* piece = first
        cdef int english = self.context.english
        cdef int64_t start
        self.count_lines(first.start)
        passage.open_sentence(
            self.at(first.start), (stop - 1).end - first.start, stop - first, first.start,
            self.line, first.gap == NEW_PARAGRAPH,
            stop < self.context.stop and stop.start == (stop - 1).end,
        )
        while piece < stop:
            start = piece.start
            piece += 1
            while (
                piece < stop and piece.gap == GLUED and joins_previous(piece, first, stop, english)
            ):
                piece += 1
            if (piece - 1).end - start > LONGEST_WORD:
                self.refuse_word(start)
            add_word(passage, start, (piece - 1).end)
        self.context.first = stop
        return 0

    cdef inline const uint32_t* at(self, int64_t offset) noexcept nogil:
        return <const uint32_t*>self.text.data + (offset - self.origin)

    cdef void count_lines(self, int64_t offset) noexcept nogil:
        cdef const uint32_t* text = self.at(self.counted)
        cdef Py_ssize_t index
        cdef int breaks = 0
        for index in range(offset - self.counted):
            breaks += text[index] == c"\n"
        self.line, self.counted = self.line + breaks, offset

    cdef int refuse_word(self, int64_t start) except -1 with gil:
        self.count_lines(start)
        raise DataError(
            f"the word at character {start:,} is over {LONGEST_WORD:,} characters long. "
            "Is this text? If so, put spaces between its words."
        )


cdef inline bint must_end(const Piece* first, const Piece* piece) noexcept nogil:
    if piece.gap == GLUED:
        return piece - first >= 2 * MOST_PIECES or piece.start - first.start > LONGEST_WORD
    return (
        piece.gap == NEW_PARAGRAPH
        or piece - first >= MOST_PIECES
        or piece.start - first.start > MOST_CHARACTERS
    )


cdef void open_sentence(Context* context) noexcept nogil:
    cdef const Piece* first = context.first
    if first.gap == NEW_PARAGRAPH:
        context.in_list, context.english = False, 0
    if first.gap >= NEW_LINE and first.traits & (BULLET | NUMBER) and first.end - first.start < 3:
        context.in_list = True
    # A plainly foreign sentence is evidence about the next one in its paragraph.
    context.english = -1 if context.english < -1 else 0
    context.traits = 0
