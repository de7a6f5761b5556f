"""The gaps of a paragraph, their features, and the cuts that a classifier makes at them.

A *piece* is a run of cased letters, a run of digits, or any other character, with its marks. There
is a gap before each piece but the first. Model files store fingerprints of the features, so a feature's
number and meaning never change.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.core.logistic cimport Feature, Features, Logistic, add_feature
from hmmtag.core.fingerprint cimport (
    empty_fingerprint, extended, fingerprint_of, is_letter, is_no_break_space,
)
from hmmtag.core.index cimport Index, find
from hmmtag.core.memory cimport Buffer, release, reserve
from hmmtag.tokenize.english.characters cimport (
    CASED, DIGIT, LETTER, MARK, SPACE, UPPER, Characters, spell_plainly,
)
from hmmtag.tokenize.english.markup cimport (
    BLOCK_END, BLOCK_START, CLOSING, NO_MARKUP, Markup, Role, markup_at,
)
from hmmtag.core.passage cimport Passage, add_word, append_text

import numpy as np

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
    cdef Buffer source_buffer, plain_buffer, piece_buffer, letter_buffer

    def __init__(self, str text not None):
        cdef Py_ssize_t size = append_text(&self.source_buffer, 0, text)
        self.source = <uint32_t*>self.source_buffer.data
        with nogil:
            self.find_pieces(size)

    def __dealloc__(self):
        release(&self.source_buffer)
        release(&self.plain_buffer)
        release(&self.piece_buffer)
        release(&self.letter_buffer)

    cdef int find_pieces(self, Py_ssize_t size) except -1 nogil:
        cdef Characters text
        cdef Py_ssize_t index, start = 0, end, at = 0, room = size + 2 * REACH + 1
        cdef int gap = GLUED, run
        cdef bint is_blank
        cdef Markup markup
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
                gap, markup.role,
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

    def cut(
        self, GapModel judge not None, Py_ssize_t begin, bint final, int64_t offset,
        int64_t line, bint paragraph_start, bint by_line, Passage passage not None,
    ):
        """Add the sentences that are certain, from character `begin` on, which is on `line`.

        Return where the open sentence begins, and how much of the text no feature will look at again.
        """
        cdef Py_ssize_t first = 0, index, counted = begin
        cdef unsigned char[::1] verdicts = np.empty(self.count + 1, dtype=np.uint8)
        cdef Open so_far = Open(0, 0, 0, 0, 0, 0)
        cdef Py_ssize_t last = self.count if final else self.count - REACH - 1
        self.by_line = by_line
        while first < self.count and self.pieces[first].start < begin:
            first += 1
        with nogil:
            for index in range(first + 1, last + 1):
                self.take(self.pieces + index - 1, &so_far)
                verdicts[index] = self.verdict_at(judge, first, index, &so_far)
                close(&so_far, verdicts[index])
                if verdicts[index] == END:
                    while counted < self.pieces[first].start:
                        line, counted = line + (self.source[counted] == c"\n"), counted + 1
                    self.add_sentence(
                        passage, first, index, &verdicts[0], offset, line, paragraph_start
                    )
                    first, paragraph_start = index, False
        if first == self.count:
            return None
        return self.pieces[first].start, self.pieces[max(first - REACH, 0)].start

    cdef int verdict_at(
        self, GapModel judge, Py_ssize_t first, Py_ssize_t index, const Open* so_far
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
        if judge.cuts_plain_gaps and self.is_plain_gap(piece):
            return CUT
        if piece.gap == GLUED and judge.is_abbreviation(extended(so_far.word, piece.key)):
            return JOIN
        if so_far.pieces < LONGEST_WORD and self.is_inside_foreign_word(judge.classifier, piece):
            return JOIN
        self.find_features(piece, so_far, &features)
        judge.classifier.predict(&features, found)
        shares[:] = [0, 0, 0]
        for answer in range(judge.classifier.class_count):
            shares[judge.classifier.class_tags[answer]] = found[answer]
        if shares[<int>JOIN] > 0.5 and piece.gap != APART and so_far.pieces < LONGEST_WORD:
            return JOIN
        if self.by_line or judge.is_abbreviation(so_far.word):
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

    cdef int add_sentence(
        self, Passage passage, Py_ssize_t first, Py_ssize_t end, const unsigned char* verdicts,
        int64_t offset, int64_t line, bint paragraph_start,
    ) except -1 nogil:
        cdef Py_ssize_t index, start = self.pieces[first].start
        passage.open_sentence(
            self.source + start, self.pieces[end - 1].end - start, end - first, offset + start,
            line, paragraph_start, end < self.count and self.pieces[end].gap == GLUED,
        )
        for index in range(first + 1, end + 1):
            if verdicts[index] != JOIN:
                add_word(passage, offset + start, offset + self.pieces[index - 1].end)
                start = self.pieces[index].start
        return 0

    cdef void take(self, const Piece* piece, Open* so_far) noexcept nogil:
        cdef Py_UCS4 letter = self.letters[piece.at]
        so_far.word = extended(so_far.word, piece.key)
        so_far.pieces += 1
        so_far.brackets += (letter in "([«（「『") - (letter in ")]»）」』")
        so_far.quotes ^= letter == '"'

    cdef void find_features(self, const Piece* right, const Open* so_far, Features* features) noexcept nogil:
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
        add(features, kind + 23, left.shape + r1, r2_shape, right[2].shape + (right[2].gap != GLUED))
        add(features, kind + 24, so_far.word, 0, 0)
        add(features, kind + 25, so_far.word, r1, 0)
        add(features, kind + 26, so_far.word_before, so_far.word, 0)
        add(features, kind + 27, min(so_far.pieces, 4), classes[0][1], classes[1][1])
        add(features, kind + 28, classes[0][1], so_far.brackets > 0, 2 * capital + so_far.quotes)
        add(features, kind + 29, classes[0][1], min(so_far.words, 3), 0)
        add(features, kind + 30, left.shape, r1, r2)


cdef inline uint64_t key_of(uint64_t kind, uint64_t a, uint64_t b, uint64_t c) noexcept nogil:
    return extended(extended(extended(extended(empty_fingerprint(), kind), a), b), c)


cdef inline void add(Features* features, uint64_t kind, uint64_t a, uint64_t b, uint64_t c) noexcept nogil:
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
