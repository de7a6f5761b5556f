"""Gathers pieces into sentences, and joins the pieces that are one word in their sentence."""

cimport cython
from libc.stdint cimport int64_t

from hmmtag.core.block cimport Block, Sentence
from hmmtag.core.fingerprint cimport is_space
from hmmtag.tokenize.english.boundaries cimport (
    AFTER_NOUN, ALSO_NOUN, BEFORE_NOUN, ENDS, GOES_ON, UNDECIDED, Context, Verdict, is_abbreviation,
    is_used_as, verdict_before,
)
from hmmtag.tokenize.english.pieces cimport *
from hmmtag.tokenize.splitter cimport Splitter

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
        return english < 0 or only_looks_fused(previous, first, stop)  # French "dont", German "im"
    if previous.may_lack_g and is_mark(piece, c"'"):
        return not closes_quotation(piece, first, stop)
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


cdef bint only_looks_fused(const Piece* head, const Piece* first, const Piece* stop) noexcept nogil:
    """As in "his wont", "wont to sing" and "5 mg IM". `head` is the word's first half."""
    cdef const Piece* following = head + 2
    if head == first:
        return False
    if is_used_as(head + 1, ALSO_NOUN):
        return is_used_as(head - 1, BEFORE_NOUN) or following < stop and (
            is_used_as(following, AFTER_NOUN)
        )
    # Two capitals among words in lower case are an abbreviation.
    return head.in_capitals and head[1].end - head.start == 2 and (
        (head - 1).traits & (LOWER_CASE | NUMBER)
        or following < stop and following.traits & LOWER_CASE
    )


cdef bint closes_quotation(const Piece* mark, const Piece* first, const Piece* stop) noexcept nogil:
    """Whether a single quote before `mark` has opened a quotation that no later one closes."""
    cdef const Piece* before = mark - 1
    cdef const Piece* later = mark + 1
    while before > first and not is_single_quote(before):
        before -= 1
    while later < stop and not is_single_quote(later):
        later += 1
    return (
        is_single_quote(before) and opens_quotation(before, first)
        and (later == stop or opens_quotation(later, first))
    )


cdef inline bint is_single_quote(const Piece* piece) noexcept nogil:
    return is_mark(piece, c"'") or is_mark(piece, c"`")


cdef inline bint opens_quotation(const Piece* quote, const Piece* first) noexcept nogil:
    return quote == first or quote.gap != GLUED or (quote - 1).traits & OPENER or (
        is_mark(quote - 1, c'"') and opens_quotation(quote - 1, first)
    )


cdef bint is_inner_hyphen(const Piece* hyphen, int english) noexcept nogil:
    if hyphen.gap != GLUED or hyphen[1].gap != GLUED:
        return False
    if (hyphen - 1).traits & PREFIX:
        return hyphen[1].traits & (WORD | NUMBER)
    return english < -1 and (hyphen - 1).traits & (WORD | NUMBER) and hyphen[1].traits & WORD


@cython.final
cdef class EnglishSplitter(Splitter):
    """Its text is a character, the open sentence, and what is not yet scanned."""

    cdef Scanner scanner
    cdef int64_t offered  # the scanner has been given the input up to here
    cdef Py_ssize_t judged  # how many of the scanner's pieces are known to be in the open sentence
    cdef Context context

    def __cinit__(self):
        self.scanner = Scanner()

    cdef int restart(self) except -1 nogil:
        self.scanner.restart()
        self.offered = self.judged = 0
        return Splitter.restart(self)

    cdef int advance(self, bint final, Block block) except -1 nogil:
        """What follows the last white space waits, as the next chunk may continue it."""
        cdef int64_t end = self.end()
        while not final and end > self.offered and not is_space(self.at(end - 1)[0]):
            end -= 1
        if final or end > self.offered:
            self.scan(end, True, final, block)
        elif self.end() - self.offered > LONGEST_WORD // 10:
            self.scan(self.end(), False, False, block)
        return 0

    cdef int scan(self, int64_t end, bint complete, bint final, Block block) except -1 nogil:
        cdef int64_t kept, start = self.scanner.position - 1
        self.offered = end
        self.scanner.scan(self.at(start), end - start, complete, final)
        if end - self.scanner.position > 2 * LONGEST_WORD:
            self.refuse_word(self.scanner.position)
        if self.scanner.count:
            # After a blank line, nothing to come can change a verdict.
            final |= self.scanner.gap >= (NEW_LINE if self.by_line else NEW_PARAGRAPH)
            self.scanner.drop(self.gather(block, final))
        kept = self.scanner.pieces[0].start if self.scanner.count else self.scanner.position
        self.count_lines(kept)
        self.drop_before(kept - 1)
        return 0

    cdef Py_ssize_t gather(self, Block block, bint final) except -1 nogil:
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
                    self.close(block, piece)
            if piece == context.first:
                open_sentence(context)
            context.traits |= piece.traits
            context.english += (piece.traits & ENGLISH != 0) - (piece.traits & FOREIGN != 0)
            piece += 1
        if final:
            self.close(block, piece)
        self.judged = piece - context.first
        return context.first - pieces

    cdef int close(self, Block block, const Piece* stop) except -1 nogil:
        """Add the open sentence, up to `stop`, where the next one opens."""
        cdef const Piece* first = self.context.first
        cdef const Piece* piece = first
        cdef int english = self.context.english
        cdef int64_t start
        cdef bint goes_on = stop < self.context.stop and stop.gap != NEW_PARAGRAPH
        cdef Sentence* sentence = self.open_sentence(
            block, first.start, (stop - 1).end, stop.start if goes_on else -1, stop - first
        )
        sentence.paragraph_start = first.gap == NEW_PARAGRAPH
        while piece < stop:
            start = piece.start
            piece += 1
            while (
                piece < stop and piece.gap == GLUED and joins_previous(piece, first, stop, english)
            ):
                piece += 1
            if (piece - 1).end - start > LONGEST_WORD:
                self.refuse_word(start)
            self.add_word(block, start, (piece - 1).end)
        self.context.first = stop
        return 0

    cdef int refuse_word(self, int64_t start) except -1 with gil:
        self.count_lines(start)
        raise DataError(
            f"the word at character {self.source_of(start):,} is over {LONGEST_WORD:,} "
            "characters long. Is this text? If so, put spaces between its words."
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
