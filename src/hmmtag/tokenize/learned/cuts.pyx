"""Cutting text where a classifier says, given the features of each gap (gaps.pyx)."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.core.block cimport Block, Sentence
from hmmtag.core.fingerprint cimport empty_fingerprint, extended, is_decimal, is_letter, is_space
from hmmtag.core.index cimport Index, find
from hmmtag.core.logistic cimport Features, Logistic
from hmmtag.tokenize.english.markup cimport BLOCK_END, BLOCK_START, CLOSING, NO_MARKUP
from hmmtag.tokenize.learned.gaps cimport (
    APART, CUT, END, GLUED, JOIN, REACH, Gaps, Open, Piece, close, key_of,
)
from hmmtag.tokenize.splitter cimport Splitter

from hmmtag.core.limits import MAX_TOKEN_CHARACTERS
from hmmtag.errors import DataError

cdef enum:
    MOST_WORDS = 2_000  # in a sentence, so that memory stays bounded
    MOST_CHARACTERS = 100_000
    LONGEST_WORD = 200  # pieces that may be joined
    LONGEST_MARKUP = 512  # characters
    WIDEST_GAP = 10_000  # more white space than this ends a paragraph

# Against a mere cut. It is below 1 since ends are rare, and so more often missed than invented.
cdef double END_ODDS = 0.6
cdef Py_ssize_t most_characters = MAX_TOKEN_CHARACTERS


@cython.final
cdef class LearnedSplitter(Splitter):
    """Its text is the open sentence, after the few pieces before it that features look at."""

    cdef Logistic classifier
    cdef Index abbreviations  # by `Open.word`, as the next is
    cdef Index clitics  # -les -> 1, and a word that only seems to end in one, rendez-vous -> 0
    cdef bint cuts_plain_gaps  # which spares the classifier most of its work
    cdef Gaps gaps
    cdef int64_t kept, begin  # where those pieces start, and the open sentence
    cdef bint paragraph_start

    def __init__(
        self, Logistic classifier not None, Index abbreviations not None, Index clitics not None,
        bint cuts_plain_gaps, Gaps gaps not None, bint by_line, hyphens,
    ):
        self.classifier, self.abbreviations, self.clitics = classifier, abbreviations, clitics
        self.cuts_plain_gaps, self.gaps = cuts_plain_gaps, gaps
        Splitter.__init__(self, by_line, hyphens)

    cdef int restart(self) except -1 nogil:
        self.kept, self.begin, self.paragraph_start = 0, 0, True
        return Splitter.restart(self)

    cdef int advance(self, bint final, Block block) except -1 nogil:
        """No feature looks past the end of a paragraph, so each is cut alone."""
        cdef int64_t start, at = self.kept, end = self.end()
        while at < end:
            start = at
            while at < end and (is_space(self.at(at)[0]) or self.at(at)[0] in (0x200B, 0xFEFF)):
                at += 1
            if at > start and is_break(self.at(start), at - start, self.by_line):
                self.cut(at, True, block)
                self.paragraph_start = not self.by_line
            at += 1
        self.cut(end, final, block)
        self.count_lines(self.begin)
        self.drop_before(self.kept - 1)
        return 0

    cdef int cut(self, int64_t end, bint final, Block block) except -1 nogil:
        """Add the sentences up to `end` that are certain."""
        if end - self.kept > most_characters:
            refuse_words(self)
        self.gaps.find_pieces(self.at(self.kept), end - self.kept)
        cdef Piece* pieces = self.gaps.pieces
        cdef Py_ssize_t index, first = 0, count = self.gaps.count, last = count
        cdef Open so_far = Open(0, 0, 0, 0, 0, 0, False)
        while first < count and self.kept + pieces[first].start < self.begin:
            first += 1
        if not final:  # the last pieces may yet grow, or turn out to be markup
            while last and self.kept + pieces[last - 1].start > end - LONGEST_MARKUP:
                last -= 1
            last -= REACH + 1
        for index in range(first + 1, last + 1):
            self.gaps.take(pieces + index - 1, &so_far)
            pieces[index].verdict = self.verdict_at(first, index, &so_far)
            close(&so_far, pieces[index].verdict)
            if pieces[index].verdict == END:
                self.add_sentence(block, first, index)
                first = index
        if first < count:
            self.begin = self.kept + pieces[first].start
            self.kept += pieces[max(first - REACH, 0)].start
        elif final or self.paragraph_start:  # else it is white space, and may become a blank line
            self.begin = self.kept = end
        return 0

    cdef int verdict_at(
        self, Py_ssize_t first, Py_ssize_t index, const Open* so_far
    ) noexcept nogil:
        cdef const Piece* piece = self.gaps.pieces + index
        cdef float found[3]
        cdef float shares[3]
        cdef Features features
        cdef int answer
        cdef bint may_join = piece.gap != APART and so_far.pieces < LONGEST_WORD
        if index == self.gaps.count or so_far.words + 1 >= MOST_WORDS or (
            piece.start - self.gaps.pieces[first].start > MOST_CHARACTERS
        ):
            return END
        if piece.role != NO_MARKUP or (piece - 1).role != NO_MARKUP:
            if self.by_line or not self.ends_at_markup(self.gaps.pieces + first, piece):
                return CUT
            return END
        if self.cuts_plain_gaps and self.gaps.is_plain_gap(piece):
            return CUT
        if self.ends_in_any_language(piece, so_far):
            return CUT if self.by_line else END
        if self.parts_in_any_language(piece):
            may_join = False
        elif piece.gap == GLUED and self.is_abbreviation(extended(so_far.word, piece.key)):
            return JOIN
        elif self.starts_clitic(piece):
            if find(self.clitics.table, with_clitic(so_far.word, piece)).first < 0:
                return CUT
        elif so_far.pieces == 1 and self.starts_clitic(piece - 1):
            return JOIN
        elif may_join and self.is_inside_foreign_word(piece):
            return JOIN
        self.gaps.find_features(piece, so_far, &features)
        self.classifier.predict(&features, found)
        shares[:] = [0, 0, 0]
        for answer in range(self.classifier.columns.class_count):
            shares[self.classifier.class_tags[answer]] = found[answer]
        if shares[<int>JOIN] > 0.5 and may_join:
            return JOIN
        if self.by_line or self.is_abbreviation(so_far.word) or self.holds_together(piece):
            return CUT
        return END if shares[<int>END] > END_ODDS * shares[<int>CUT] else CUT

    cdef bint holds_together(self, const Piece* piece) noexcept nogil:
        """Before a closing mark or after an opening one, unless it is turned round, as in »Ja.«"""
        cdef const Piece* left = piece - 1
        if piece.gap != GLUED:
            return self.is_closing(piece) and piece[1].gap != GLUED or (
                self.is_opening(left) and left.gap != GLUED
            )
        return self.is_closing(piece) or self.is_opening(left) or (
            self.first_of(piece) in ':"' and self.is_in_word(left)
            or self.first_of(left) == '"' and left.gap != GLUED
        )

    cdef bint ends_in_any_language(self, const Piece* piece, const Open* so_far) noexcept nogil:
        """After a script's own stop, which needs no space, or one that the treebank lacks."""
        cdef const Piece* stop = piece - 1
        if self.is_closing(piece) or not self.gaps.is_stop(stop) or self.first_of(stop) == "…":
            return False
        if piece.gap == GLUED:
            return self.first_of(stop) > "?" and so_far.brackets <= 0 and not so_far.quotes
        return self.is_unseen(stop)

    cdef bint parts_in_any_language(self, const Piece* piece) noexcept nogil:
        """Around an address or an emoji, and between a word and the punctuation at its edge."""
        cdef const Piece* left = piece - 1
        if piece.is_whole or left.is_whole:
            return True
        if self.is_in_word(piece):
            if self.is_opening(left) or self.first_of(left) == '"':
                return not (left.gap == GLUED and self.is_in_word(left - 1))
            return self.is_closing(left) and self.first_of(left) >= "、"
        if piece[1].gap == GLUED and self.is_in_word(piece + 1) and self.first_of(piece) < "、":
            return False
        if not self.is_in_word(left):  # but ?! and ... may be one token, as :) may
            return self.is_unseen(left) and self.is_unseen(piece) and (
                self.first_of(left) not in ":;" and left.key != piece.key
                and not (self.gaps.is_stop(left) and self.gaps.is_stop(piece))
                and self.is_edge_mark(left) and self.is_edge_mark(piece)
            )
        return self.is_edge_mark(piece) and (self.first_of(piece) != "." or self.is_unseen(piece))

    cdef inline Py_UCS4 first_of(self, const Piece* piece) noexcept nogil:
        return self.gaps.letters[piece.at] if piece.end else 0

    cdef inline bint is_in_word(self, const Piece* piece) noexcept nogil:
        return is_letter(self.first_of(piece)) or is_decimal(self.first_of(piece))

    cdef inline bint is_opening(self, const Piece* piece) noexcept nogil:
        return self.first_of(piece) in "([{«¿¡（「『"

    cdef inline bint is_closing(self, const Piece* piece) noexcept nogil:
        return self.first_of(piece) in ",;)]}»،؛、，）」』" or piece.end and self.gaps.is_stop(piece)

    cdef inline bint is_edge_mark(self, const Piece* piece) noexcept nogil:
        return self.is_opening(piece) or self.is_closing(piece) or self.first_of(piece) in ':"'

    cdef inline bint is_unseen(self, const Piece* piece) noexcept nogil:
        return piece.word_class == 0 < self.gaps.word_classes.count

    cdef bint ends_at_markup(self, const Piece* first, const Piece* piece) noexcept nogil:
        cdef const Piece* before = piece - 1
        cdef bint ends_block = piece.role == BLOCK_START
        if piece.role >= CLOSING:
            return False
        while before > first and before.role != NO_MARKUP:
            ends_block |= before.role == BLOCK_END
            before -= 1
        return before.role == NO_MARKUP and (
            ends_block or self.gaps.is_stop(before) and self.gaps.classes[piece.at] != c"x"
        )

    cdef bint is_inside_foreign_word(self, const Piece* piece) noexcept nogil:
        """Between two letters of a script without case that the treebank never showed."""
        cdef uint32_t script = self.gaps.classes[piece.at]
        cdef uint64_t one = extended(empty_fingerprint(), script)
        if piece.gap != GLUED or script != self.gaps.classes[piece.at - 1] or script == c"x":
            return False
        return is_letter(self.gaps.letters[piece.at]) and (
            find(self.classifier.rows.table, key_of(3, one, one, 0)).first < 0
        )

    cdef inline bint is_clitic(self, const Piece* hyphen) noexcept nogil:
        return self.first_of(hyphen) == "-" and hyphen.gap == hyphen[1].gap == GLUED and (
            find(self.clitics.table, with_clitic(0, hyphen)).first > 0
        )

    cdef inline bint starts_clitic(self, const Piece* hyphen) noexcept nogil:
        """As in coupez-les and donne-le-moi, but not in Aix-les-Bains or a-t-il."""
        cdef const Piece* verb = hyphen - 1
        if not (self.is_clitic(hyphen) and is_letter(self.first_of(verb))):
            return False
        return verb.end - verb.start > 1 and (
            hyphen[2].gap != GLUED or self.is_clitic(hyphen + 2)
            or self.first_of(hyphen + 2) not in "-'" and not self.is_in_word(hyphen + 2)
        )

    cdef inline bint is_abbreviation(self, uint64_t word) noexcept nogil:
        return find(self.abbreviations.table, word).first >= 0

    cdef int add_sentence(self, Block block, Py_ssize_t first, Py_ssize_t end) except -1 nogil:
        cdef const Piece* pieces = self.gaps.pieces
        cdef Py_ssize_t index, start = pieces[first].start
        cdef Sentence* sentence = self.open_sentence(
            block, self.kept + start, self.kept + pieces[end - 1].end,
            self.kept + pieces[end].start if end < self.gaps.count else -1, end - first,
        )
        sentence.paragraph_start, self.paragraph_start = self.paragraph_start, False
        for index in range(first + 1, end + 1):
            if pieces[index].verdict != JOIN:
                self.add_word(block, self.kept + start, self.kept + pieces[index - 1].end)
                start = pieces[index].start
        return 0


cdef inline uint64_t with_clitic(uint64_t word, const Piece* hyphen) noexcept nogil:
    return extended(extended(word, hyphen.key), hyphen[1].key)


cdef int refuse_words(LearnedSplitter splitter) except -1 with gil:
    splitter.count_lines(splitter.begin)
    raise DataError(
        f"the words after character {splitter.begin:,} are over {most_characters:,} characters "
        "long. Is this text? If so, put spaces in it."
    )


cdef bint is_break(const uint32_t* gap, Py_ssize_t size, bint by_line) noexcept nogil:
    """Whether white space holds a blank line, or with `by_line` any line break."""
    cdef Py_ssize_t index
    cdef bint has_ended = by_line
    for index in range(size):
        if gap[index] == 0x2029 or has_ended and gap[index] in (10, 13, 0x85, 0x2028):
            if not (index and gap[index - 1] == 13 and gap[index] == 10):  # CR LF is one break
                return True
        elif gap[index] in (10, 13, 0x85, 0x2028):
            has_ended = True
        elif not is_space(gap[index]):
            has_ended = by_line
    return size >= WIDEST_GAP
