"""Gathers pieces into sentences, and joins the pieces that are one word in their sentence."""

from cpython cimport array
from cpython.unicode cimport PyUnicode_Substring
from libc.stdint cimport int64_t

from hmmtag.text.english.boundaries cimport (
    ENDS, UNDECIDED, Context, Verdict, is_abbreviation, verdict_before
)
from hmmtag.text.english.pieces cimport *

import array

from hmmtag.errors import DataError
from hmmtag.limits import MAX_TOKEN_CHARACTERS

cdef enum:  # past either, a sentence ends at the next space, so that memory stays bounded
    MOST_PIECES = 2_000
    MOST_CHARACTERS = 100_000

cdef array.array OFFSETS = array.array("q")
cdef int64_t LONGEST_WORD = MAX_TOKEN_CHARACTERS
cdef object new_tuple = tuple.__new__


cdef bint joins_previous(
    const Piece* piece, const Piece* first, const Piece* stop, int english
) noexcept:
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


cdef bint is_inner_hyphen(const Piece* hyphen, int english) noexcept:
    if hyphen.gap != GLUED or hyphen[1].gap != GLUED:
        return False
    if (hyphen - 1).traits & PREFIX:
        return hyphen[1].traits & (WORD | NUMBER)
    return english < -1 and (hyphen - 1).traits & (WORD | NUMBER) and hyphen[1].traits & WORD


cdef class SentenceReader:
    cdef Scanner scanner
    cdef object sentence_type
    cdef str text  # the input from `origin` on: the open sentence, then what is not yet scanned
    cdef int64_t origin
    cdef Py_ssize_t judged  # how many of the scanner's pieces are known to be in the open sentence
    cdef Context context

    def __cinit__(self, sentence_type):
        self.scanner, self.sentence_type, self.text = Scanner(), sentence_type, ""

    def read(self, str text not None, bint complete, bint final):
        cdef Scanner scanner = self.scanner
        cdef list sentences = []
        self.text += text
        scanner.scan(self.text[scanner.position - self.origin :], complete)
        if self.origin + len(self.text) - scanner.position > 2 * LONGEST_WORD:
            raise too_long(scanner.position)
        if scanner.count:
            # After a blank line, nothing to come can change a verdict.
            scanner.drop(self.gather(sentences, final or scanner.gap == NEW_PARAGRAPH))
        kept = scanner.pieces[0].start if scanner.count else scanner.position
        self.text, self.origin = self.text[kept - self.origin :], kept
        return sentences

    cdef Py_ssize_t gather(self, list sentences, bint final) except -1:
        """Append the sentences that are certain; return how many pieces they hold."""
        cdef Context* context = &self.context
        cdef const Piece* pieces = self.scanner.pieces
        cdef const Piece* piece = pieces + self.judged
        cdef Verdict verdict
        context.first, context.stop = pieces, pieces + self.scanner.count
        context.final = final
        while piece < context.stop:
            if piece > context.first:
                verdict = ENDS if must_end(context.first, piece) else verdict_before(piece, context)
                if verdict == UNDECIDED:
                    break
                if verdict == ENDS:
                    sentences.append(self.close(piece))
            if piece == context.first:
                open_sentence(context)
            context.traits |= piece.traits
            context.english += (piece.traits & ENGLISH != 0) - (piece.traits & FOREIGN != 0)
            piece += 1
        if final:
            sentences.append(self.close(piece))
        self.judged = piece - context.first
        return context.first - pieces

    cdef object close(self, const Piece* stop):
        """The open sentence, up to `stop`, where the next one opens."""
        cdef const Piece* first = self.context.first
        cdef const Piece* piece = first
        cdef int english = self.context.english
        cdef array.array starts = array.clone(OFFSETS, stop - first, False)
        cdef list words = []
        cdef int64_t start
        while piece < stop:
            start = starts.data.as_longlongs[len(words)] = piece.start
            piece += 1
            while (
                piece < stop and piece.gap == GLUED and joins_previous(piece, first, stop, english)
            ):
                piece += 1
            if (piece - 1).end - start > LONGEST_WORD:
                raise too_long(start)
            words.append(self.slice(start, (piece - 1).end))
        if len(words) < stop - first:
            array.resize(starts, len(words))
        self.context.first = stop
        text = self.slice(first.start, (stop - 1).end)
        return new_tuple(self.sentence_type, (words, starts, text, first.gap == NEW_PARAGRAPH))

    cdef inline object slice(self, int64_t start, int64_t end):
        return PyUnicode_Substring(self.text, start - self.origin, end - self.origin)


cdef inline bint must_end(const Piece* first, const Piece* piece) noexcept:
    if piece.gap == GLUED:
        return piece - first >= 2 * MOST_PIECES or piece.start - first.start > LONGEST_WORD
    return (
        piece.gap == NEW_PARAGRAPH
        or piece - first >= MOST_PIECES
        or piece.start - first.start > MOST_CHARACTERS
    )


cdef void open_sentence(Context* context) noexcept:
    cdef const Piece* first = context.first
    if first.gap == NEW_PARAGRAPH:
        context.in_list, context.english = False, 0
    if first.gap >= NEW_LINE and first.traits & (BULLET | NUMBER) and first.end - first.start < 3:
        context.in_list = True
    # A plainly foreign sentence is evidence about the next one in its paragraph.
    context.english = -1 if context.english < -1 else 0
    context.traits = 0


cdef object too_long(int64_t start):
    return DataError(
        f"the word at character {start:,} is over {LONGEST_WORD:,} characters long. "
        "Is this text? If so, put spaces between its words."
    )
