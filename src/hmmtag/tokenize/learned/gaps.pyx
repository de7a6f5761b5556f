"""The gaps of a paragraph, their features, and the cuts that a classifier makes at them.

A *piece* is a run of cased letters, a run of digits, or any other character, with its marks. There
is a gap before each piece but the first. Model files store fingerprints of the features, so a
feature's number and meaning never change.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.core.block cimport Block, Sentence
from hmmtag.core.fingerprint cimport (
    empty_fingerprint, extended, fingerprint_of, is_letter, is_no_break_space, is_space,
)
from hmmtag.core.index cimport Index, find
from hmmtag.core.logistic cimport Feature, Features, Logistic, add_feature
from hmmtag.core.memory cimport Buffer, release, reserve
from hmmtag.core.text cimport CodePoints, append_str, discard
from hmmtag.tokenize.english.characters cimport (
    CASED, DIGIT, LETTER, MARK, SPACE, UPPER, Characters, spell_plainly,
)
from hmmtag.tokenize.english.markup cimport (
    BLOCK_END, BLOCK_START, CLOSING, NO_MARKUP, Markup, Role, markup_at,
)
from hmmtag.tokenize.splitter cimport Splitter

import numpy as np

from hmmtag.core.limits import MAX_TOKEN_CHARACTERS
from hmmtag.errors import DataError

cpdef enum Verdict:
    JOIN
    CUT
    END  # of a sentence

cdef enum:
    MOST_WORDS = 2_000  # in a sentence, so that memory stays bounded
    MOST_CHARACTERS = 100_000
    REACH = 4  # pieces or characters, each way
    MOST_FEATURES = 40
    LONGEST_WORD = 200  # pieces that may be joined
    LONGEST_MARKUP = 512  # characters
    WIDEST_GAP = 10_000  # more white space than this ends a paragraph

cdef Py_ssize_t most_characters = MAX_TOKEN_CHARACTERS

cdef enum:  # the white space before a piece
    GLUED = 0
    SPACED = 1
    APART = 2  # more than one space, or a line break, which no word holds


cdef struct Piece:
    Py_ssize_t start, end  # in the text
    Py_ssize_t at  # its start in `letters` and `classes`
    uint64_t key  # of its spelling without case
    uint64_t shape  # its class, and whether it is short
    int gap
    Role role  # as markup, which treebanks do not teach


cdef struct Open:  # the word and the sentence that a gap may end
    uint64_t word, word_before
    int pieces, words  # of the word; of the sentence
    int brackets, quotes


@cython.final
cdef class GapModel:
    """What a treebank taught. `cuts_plain_gaps` spares the classifier most of its work."""

    cdef Logistic classifier
    cdef Index abbreviations  # by the key that `Open.word` has after their last piece
    cdef bint cuts_plain_gaps

    def __init__(self, Logistic classifier not None, abbreviations, bint cuts_plain_gaps):
        cdef Gaps gaps
        cdef Open so_far
        cdef Py_ssize_t index
        self.classifier, self.cuts_plain_gaps = classifier, cuts_plain_gaps
        self.abbreviations = Index.__new__(Index)
        for abbreviation in abbreviations:
            gaps, so_far = Gaps(abbreviation), Open(0, 0, 0, 0, 0, 0)
            for index in range(gaps.count):
                gaps.take(gaps.pieces + index, &so_far)
            self.abbreviations.claim(so_far.word)

    cdef inline bint is_abbreviation(self, uint64_t word) noexcept nogil:
        return find(self.abbreviations.table, word).first >= 0


@cython.final
cdef class Gaps:
    cdef Piece* pieces  # [-REACH .. count + REACH)
    cdef Py_ssize_t count
    cdef bint by_line  # then no sentence ends
    cdef const uint32_t* source
    cdef uint32_t* letters  # the text with each gap's white space as one space, padded likewise
    cdef uint32_t* classes
    cdef CodePoints own_text
    cdef Buffer plain_buffer, piece_buffer, letter_buffer

    def __init__(self, str text not None):
        append_str(&self.own_text, text)
        self.find_pieces(self.own_text.data, self.own_text.size)

    def __dealloc__(self):
        discard(&self.own_text)
        release(&self.plain_buffer)
        release(&self.piece_buffer)
        release(&self.letter_buffer)

    cdef int find_pieces(self, const uint32_t* source, Py_ssize_t size) except -1 nogil:
        cdef Characters text
        cdef Py_ssize_t index, start = 0, end, at = 0, room = size + 2 * REACH + 1
        cdef int gap = GLUED, run
        cdef bint is_blank
        cdef Markup markup
        self.source, self.count = source, 0
        spell_plainly(self.source, size, &self.plain_buffer, &text)
        self.pieces = <Piece*>reserve(&self.piece_buffer, room * sizeof(Piece)) + <int>REACH
        self.letters = <uint32_t*>reserve(&self.letter_buffer, 2 * room * 4) + <int>REACH
        self.classes = self.letters + room
        while start < size:
            if text.kinds[start] & SPACE:
                is_blank = self.source[start] == c" " or is_no_break_space(self.source[start])
                gap, start = SPACED if is_blank and not gap else APART, start + 1
                continue
            if gap and self.count:
                self.letters[at] = self.classes[at] = c" "
                at += 1
            run, end = CASED if text.kinds[start] & CASED else text.kinds[start] & DIGIT, start + 1
            while text.kinds[end] & (run | MARK) or is_tied(self.source, end, size):
                end += 1
            markup = markup_at(text, start)
            end = end if markup.role == NO_MARKUP else markup.end
            for index in range(start, end):
                self.letters[at + index - start] = (
                    self.source[index] if text.kinds[index] & MARK else text.plain[index]
                )
                self.classes[at + index - start] = class_of(text, index)
            self.pieces[self.count] = Piece(
                start, end, at, fingerprint_of(self.letters + at, end - start),
                extended(
                    extended(self.classes[at], self.classes[at + end - start - 1]),
                    min(end - start, 5 if run == DIGIT else 3),
                ),
                gap if self.count else GLUED, markup.role,
            )
            self.count += 1
            if self.count > 3 and text.plain[start] == c"]":
                self.mark_footnote(self.pieces + self.count - 3)
            at, start, gap = at + end - start, end, GLUED
        for index in range(REACH):
            self.pieces[-1 - index] = Piece(0, 0, 0, 0, 0, SPACED, NO_MARKUP)
            self.pieces[self.count + index] = self.pieces[-1 - index]
            self.letters[-1 - index] = self.letters[at + index] = 0
            self.classes[-1 - index] = self.classes[at + index] = 0
        return 0

    cdef void mark_footnote(self, Piece* opening) noexcept nogil:
        """The three pieces of [2] close the sentence whose stop they touch."""
        cdef const Piece* before = opening - 1
        if self.letters[opening.at] == c"[" and self.classes[opening[1].at] == c"0":
            if opening.gap == GLUED and (self.is_stop(before) or before.role == CLOSING):
                opening[0].role = opening[1].role = opening[2].role = CLOSING

    cdef inline bint is_stop(self, const Piece* piece) noexcept nogil:
        return <Py_UCS4>self.letters[piece.at] in ".!?…。！？।؟"

    def starts(self):
        """Where the piece after each gap starts."""
        cdef int64_t[::1] starts = np.empty(max(self.count - 1, 0), dtype=np.int64)
        cdef Py_ssize_t index
        for index in range(1, self.count):
            starts[index - 1] = self.pieces[index].start
        return np.asarray(starts)

    def are_plain(self):
        """Whether each gap is a space between two lower-case letters."""
        cdef unsigned char[::1] plain = np.empty(max(self.count - 1, 0), dtype=np.uint8)
        cdef Py_ssize_t index
        for index in range(1, self.count):
            plain[index - 1] = self.is_plain_gap(self.pieces + index)
        return np.asarray(plain).view(np.bool_)

    cdef inline bint is_plain_gap(self, const Piece* piece) noexcept nogil:
        return piece.gap != GLUED and self.classes[piece.at] == self.classes[piece.at - 2] == c"x"

    def feature_table(self, const int64_t[::1] verdicts):
        """(starts, keys) of the features of every gap, given the right verdict on each."""
        cdef int64_t[::1] starts = np.zeros(len(verdicts) + 1, dtype=np.int64)
        cdef uint64_t[::1] keys = np.empty(len(verdicts) * MOST_FEATURES, dtype=np.uint64)
        cdef Py_ssize_t gap, index
        cdef Open so_far = Open(0, 0, 0, 0, 0, 0)
        cdef Features features
        if len(verdicts) != max(self.count - 1, 0):
            raise ValueError("one verdict a gap is needed")
        for gap in range(len(verdicts)):
            self.take(self.pieces + gap, &so_far)
            self.find_features(self.pieces + gap + 1, &so_far, &features)
            for index in range(features.count):
                keys[starts[gap] + index] = features.items[index].key
            starts[gap + 1] = starts[gap] + features.count
            close(&so_far, verdicts[gap])
        return np.asarray(starts), np.asarray(keys)[: starts[len(verdicts)]]

    cdef int verdict_at(
        self, GapModel model, Py_ssize_t first, Py_ssize_t index, const Open* so_far
    ) noexcept nogil:
        cdef const Piece* piece = self.pieces + index
        cdef float found[3]
        cdef float shares[3]
        cdef Features features
        cdef int answer
        if index == self.count or so_far.words + 1 >= MOST_WORDS or (
            piece.start - self.pieces[first].start > MOST_CHARACTERS
        ):
            return END
        if piece.role != NO_MARKUP or (piece - 1).role != NO_MARKUP:
            if self.by_line or not self.ends_at_markup(self.pieces + first, piece):
                return CUT
            return END
        if model.cuts_plain_gaps and self.is_plain_gap(piece):
            return CUT
        if piece.gap == GLUED and model.is_abbreviation(extended(so_far.word, piece.key)):
            return JOIN
        if so_far.pieces < LONGEST_WORD and self.is_inside_foreign_word(model.classifier, piece):
            return JOIN
        self.find_features(piece, so_far, &features)
        model.classifier.predict(&features, found)
        shares[:] = [0, 0, 0]
        for answer in range(model.classifier.class_count):
            shares[model.classifier.class_tags[answer]] = found[answer]
        if shares[<int>JOIN] > 0.5 and piece.gap != APART and so_far.pieces < LONGEST_WORD:
            return JOIN
        if self.by_line or model.is_abbreviation(so_far.word):
            return CUT
        return END if shares[<int>END] > shares[<int>CUT] else CUT

    cdef bint ends_at_markup(self, const Piece* first, const Piece* piece) noexcept nogil:
        cdef const Piece* before = piece - 1
        cdef bint ends_block = piece.role == BLOCK_START
        if piece.role >= CLOSING:
            return False
        while before > first and before.role != NO_MARKUP:
            ends_block |= before.role == BLOCK_END
            before -= 1
        return before.role == NO_MARKUP and (
            ends_block or self.is_stop(before) and self.classes[piece.at] != c"x"
        )

    cdef bint is_inside_foreign_word(self, Logistic classifier, const Piece* piece) noexcept nogil:
        """Between two letters of a script without case that the treebank never showed."""
        cdef uint32_t script = self.classes[piece.at]
        cdef uint64_t one = extended(empty_fingerprint(), script)
        if piece.gap != GLUED or script != self.classes[piece.at - 1] or script == c"x":
            return False
        return is_letter(self.letters[piece.at]) and (
            find(classifier.rows.table, key_of(3, one, one, 0)).first < 0
        )

    cdef void take(self, const Piece* piece, Open* so_far) noexcept nogil:
        cdef Py_UCS4 letter = self.letters[piece.at]
        so_far.word = extended(so_far.word, piece.key)
        so_far.pieces += 1
        so_far.brackets += (letter in "([«（「『") - (letter in ")]»）」』")
        so_far.quotes ^= letter == '"'

    cdef void find_features(
        self, const Piece* right, const Open* so_far, Features* features
    ) noexcept nogil:
        cdef const Piece* left = right - 1
        cdef Py_ssize_t size, before = left.at + left.end - left.start - 1, after = right.at
        cdef uint64_t letters[2][REACH + 1]  # to the left and to the right, by how many
        cdef uint64_t classes[2][REACH + 1]
        # Each with the space that parts it from the gap's side.
        cdef uint64_t l2 = (left - 1).key + (left.gap != GLUED), l1 = left.key, r1 = right.key
        cdef uint64_t r2 = right[1].key + (right[1].gap != GLUED)
        cdef uint64_t l2_shape = (left - 1).shape + (left.gap != GLUED)
        cdef uint64_t r2_shape = right[1].shape + (right[1].gap != GLUED)
        cdef uint64_t capital = self.classes[after], kind = 100 * (right.gap != GLUED)
        letters[0][0] = letters[1][0] = classes[0][0] = classes[1][0] = empty_fingerprint()
        features.count = 0
        for size in range(1, REACH + 1):
            letters[0][size] = extended(letters[0][size - 1], self.letters[before + 1 - size])
            letters[1][size] = extended(letters[1][size - 1], self.letters[after - 1 + size])
            classes[0][size] = extended(classes[0][size - 1], self.classes[before + 1 - size])
            classes[1][size] = extended(classes[1][size - 1], self.classes[after - 1 + size])
            add(features, kind + 1, letters[0][size], 0, 0)
            add(features, kind + 2, letters[1][size], 0, 0)
        add(features, kind, 0, 0, 0)
        add(features, kind + 3, classes[0][1], classes[1][1], 0)
        add(features, kind + 4, classes[0][2], classes[1][2], 0)
        add(features, kind + 5, classes[0][4], classes[1][1], 0)
        add(features, kind + 6, classes[0][1], classes[1][3], 0)
        add(features, kind + 7, letters[0][1], letters[1][1], 0)
        add(features, kind + 8, letters[0][2], letters[1][1], 0)
        add(features, kind + 9, letters[0][1], letters[1][2], 0)
        add(features, kind + 10, l1, 0, 0)
        add(features, kind + 11, r1, capital, 0)
        add(features, kind + 12, l1, r1, 0)
        add(features, kind + 13, l2, l1, 0)
        add(features, kind + 14, r1, r2, 0)
        add(features, kind + 15, l2, l1, r1)
        add(features, kind + 16, l1, r1, r2)
        add(features, kind + 17, l1, capital, 0)
        add(features, kind + 18, left.shape, r1, 0)
        add(features, kind + 19, l2, l1, capital)
        add(features, kind + 20, l2_shape, left.shape, capital)
        add(features, kind + 21, left.shape, right.shape, r2_shape)
        add(features, kind + 22, l1, r1, r2_shape)
        add(
            features, kind + 23, left.shape + r1, r2_shape, right[2].shape + (right[2].gap != GLUED)
        )
        add(features, kind + 24, so_far.word, 0, 0)
        add(features, kind + 25, so_far.word, r1, 0)
        add(features, kind + 26, so_far.word_before, so_far.word, 0)
        add(features, kind + 27, min(so_far.pieces, 4), classes[0][1], classes[1][1])
        add(features, kind + 28, classes[0][1], so_far.brackets > 0, 2 * capital + so_far.quotes)
        add(features, kind + 29, classes[0][1], min(so_far.words, 3), 0)
        add(features, kind + 30, left.shape, r1, r2)


@cython.final
cdef class LearnedSplitter(Splitter):
    """Its text is the open sentence, after the few pieces before it that features look at."""

    cdef GapModel model
    cdef Gaps gaps
    cdef int64_t kept, begin  # where those pieces start, and the open sentence
    cdef bint paragraph_start
    cdef Buffer verdict_buffer

    def __init__(self, GapModel model not None, bint by_line):
        self.model, self.gaps = model, Gaps.__new__(Gaps)
        self.gaps.by_line = by_line
        Splitter.__init__(self, by_line)

    def __dealloc__(self):
        release(&self.verdict_buffer)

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
        self.drop_before(self.kept)
        return 0

    cdef int cut(self, int64_t end, bint final, Block block) except -1 nogil:
        """Add the sentences up to `end` that are certain."""
        if end - self.kept > most_characters:
            refuse_words(self)
        self.gaps.find_pieces(self.at(self.kept), end - self.kept)
        cdef const Piece* pieces = self.gaps.pieces
        cdef Py_ssize_t index, first = 0, count = self.gaps.count, last = count
        cdef char* verdicts = <char*>reserve(&self.verdict_buffer, count + 1)
        cdef Open so_far = Open(0, 0, 0, 0, 0, 0)
        while first < count and self.kept + pieces[first].start < self.begin:
            first += 1
        if not final:  # the last pieces may yet grow, or turn out to be markup
            while last and self.kept + pieces[last - 1].start > end - LONGEST_MARKUP:
                last -= 1
            last -= REACH + 1
        for index in range(first + 1, last + 1):
            self.gaps.take(pieces + index - 1, &so_far)
            verdicts[index] = self.gaps.verdict_at(self.model, first, index, &so_far)
            close(&so_far, verdicts[index])
            if verdicts[index] == END:
                self.add_sentence(block, first, index, verdicts)
                first = index
        if first < count:
            self.begin = self.kept + pieces[first].start
            self.kept += pieces[max(first - REACH, 0)].start
        elif final or self.paragraph_start:  # else it is white space, and may become a blank line
            self.begin = self.kept = end
        return 0

    cdef int add_sentence(
        self, Block block, Py_ssize_t first, Py_ssize_t end, const char* verdicts
    ) except -1 nogil:
        cdef const Piece* pieces = self.gaps.pieces
        cdef Py_ssize_t index, start = pieces[first].start
        cdef Sentence* sentence = self.open_sentence(
            block, self.kept + start, self.kept + pieces[end - 1].end, end - first
        )
        sentence.runs_on = end < self.gaps.count and pieces[end].gap == GLUED
        sentence.paragraph_start, self.paragraph_start = self.paragraph_start, False
        for index in range(first + 1, end + 1):
            if verdicts[index] != JOIN:
                block.add_word(self.kept + start, self.kept + pieces[index - 1].end)
                start = pieces[index].start
        return 0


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


cdef inline uint64_t key_of(uint64_t kind, uint64_t a, uint64_t b, uint64_t c) noexcept nogil:
    return extended(extended(extended(extended(empty_fingerprint(), kind), a), b), c)


cdef inline void add(
    Features* features, uint64_t kind, uint64_t a, uint64_t b, uint64_t c
) noexcept nogil:
    add_feature(features, Feature(key_of(kind, a, b, c), 1, 0, 0, 0))


cdef inline void close(Open* so_far, int verdict) noexcept nogil:
    if verdict == END:
        so_far[0] = Open(0, 0, 0, 0, 0, 0)
    elif verdict == CUT:
        so_far.word_before, so_far.word, so_far.pieces = so_far.word, 0, 0
        so_far.words += 1


cdef inline bint is_tied(const uint32_t* source, Py_ssize_t at, Py_ssize_t size) noexcept nogil:
    """An emoji after a joiner."""
    return at < size and source[at - 1] == 0x200D and (
        0x2190 <= source[at] < 0x2C00 or 0x1F000 <= source[at] < 0x1FB00
    )


cdef inline uint32_t class_of(Characters text, Py_ssize_t at) noexcept nogil:
    """A mark of punctuation is its own class; a letter without case has that of its script."""
    cdef uint32_t letter = text.plain[at]
    if text.kinds[at] & CASED:
        return c"X" if text.kinds[at] & UPPER else c"x"
    if text.kinds[at] & DIGIT:
        return c"0"
    if not text.kinds[at] & LETTER:
        return letter
    if 0x3040 <= letter < 0x3100:
        return c"h" if letter < 0x30A0 else c"k"  # hiragana and katakana
    if 0x3400 <= letter < 0xA000:
        return c"c"  # Chinese characters
    return c"g" if 0xAC00 <= letter < 0xD800 else letter | 127
