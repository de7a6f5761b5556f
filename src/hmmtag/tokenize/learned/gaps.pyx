"""The gaps of a paragraph, and their features.

A *piece* is a run of letters or of digits, an address, or any other character, with its marks. In a
language that `cuts_letters`, as Japanese does, each letter without case is a piece. There is a gap
before each piece but the first. Model files store fingerprints of the features, so a feature's
number and meaning never change.
"""

cimport cython
from libc.stdint cimport int64_t

from hmmtag.core.fingerprint cimport fingerprint_of, is_no_break_space
from hmmtag.core.index cimport find
from hmmtag.core.logistic cimport Feature, add_feature
from hmmtag.core.memory cimport release, reserve
from hmmtag.core.text cimport append_str, discard
from hmmtag.tokenize.english.characters cimport (
    CASED, DIGIT, LETTER, MARK, SPACE, UPPER, is_emoji, spell_plainly,
)
from hmmtag.tokenize.english.markup cimport CLOSING, NO_MARKUP, Markup, markup_at
from hmmtag.tokenize.english.shapes cimport address, mention

import numpy as np

cdef enum:
    MOST_FEATURES = 56


@cython.final
cdef class Gaps:
    def __init__(self, bint cuts_letters, Index word_classes not None):
        self.cuts_letters, self.word_classes = cuts_letters, word_classes

    def read(self, str text not None):
        self.own_text.size = 0
        append_str(&self.own_text, f" {text}")
        self.find_pieces(self.own_text.data + 1, self.own_text.size - 1)

    def __dealloc__(self):
        discard(&self.own_text)
        release(&self.plain_buffer)
        release(&self.piece_buffer)
        release(&self.letter_buffer)

    cdef int find_pieces(self, const uint32_t* source, Py_ssize_t size) except -1 nogil:
        """There must be a character before `source`."""
        cdef Characters text
        cdef uint64_t key
        cdef Py_ssize_t index, start = 0, end, whole, at = 0, room = size + 2 * REACH + 1
        cdef int gap = GLUED
        cdef bint is_blank
        cdef Markup markup
        self.count = 0
        spell_plainly(source - 1, size + 1, &self.plain_buffer, &text)
        text = Characters(text.plain + 1, text.kinds + 1)
        self.pieces = <Piece*>reserve(&self.piece_buffer, room * sizeof(Piece)) + <int>REACH
        self.letters = <uint32_t*>reserve(&self.letter_buffer, 2 * room * 4) + <int>REACH
        self.classes = self.letters + room
        while start < size:
            if text.kinds[start] & SPACE:
                is_blank = source[start] == c" " or is_no_break_space(source[start])
                gap, start = SPACED if is_blank and not gap else APART, start + 1
                continue
            if gap and self.count:
                self.letters[at] = self.classes[at] = c" "
                at += 1
            end = self.end_of_run(text, start)
            while is_tied(source, end, size) or text.kinds[end] & MARK:
                end += 1
            whole = end if is_emoji(source[start]) else end_of_address(text, start, end)
            end = max(end, whole)
            markup = markup_at(text, start)
            end = end if markup.role == NO_MARKUP else markup.end
            for index in range(start, end):
                self.letters[at + index - start] = (
                    source[index] if text.kinds[index] & MARK else text.plain[index]
                )
                self.classes[at + index - start] = class_of(text, index)
            key = fingerprint_of(self.letters + at, end - start)
            self.pieces[self.count] = Piece(
                start, end, at, key,
                extended(
                    extended(self.classes[at], self.classes[at + end - start - 1]),
                    min(end - start, 5 if text.kinds[start] & DIGIT else 3),
                ),
                max(find(self.word_classes.table, key).first, 0), whole > 0,
                gap if self.count else GLUED, JOIN, markup.role,
            )
            self.count += 1
            if self.count > 3 and text.plain[start] == c"]":
                self.mark_footnote(self.pieces + self.count - 3)
            at, start, gap = at + end - start, end, GLUED
        for index in range(REACH):
            self.pieces[-1 - index] = Piece(0, 0, 0, 0, 0, 0, False, SPACED, JOIN, NO_MARKUP)
            self.pieces[self.count + index] = self.pieces[-1 - index]
            self.letters[-1 - index] = self.letters[at + index] = 0
            self.classes[-1 - index] = self.classes[at + index] = 0
        return 0

    cdef Py_ssize_t end_of_run(self, Characters text, Py_ssize_t start) noexcept nogil:
        cdef int run = CASED if text.kinds[start] & CASED else text.kinds[start] & DIGIT
        cdef Py_ssize_t end = start + 1
        if is_flag_letter(text.plain[start]):
            return end + is_flag_letter(text.plain[end])
        while text.kinds[end] & (run | MARK) or (
            not (run or self.cuts_letters) and text.kinds[start] & text.kinds[end] & LETTER
            and class_of(text, end) == class_of(text, start)
        ):
            end += 1
        return end

    cdef void mark_footnote(self, Piece* opening) noexcept nogil:
        """The three pieces of [2] close the sentence whose stop they touch."""
        cdef const Piece* before = opening - 1
        if self.letters[opening.at] == c"[" and self.classes[opening[1].at] == c"0":
            if opening.gap == GLUED and (self.is_stop(before) or before.role == CLOSING):
                opening[0].role = opening[1].role = opening[2].role = CLOSING

    def examples(self, const int64_t[::1] verdict_at):
        """For every gap: (its first key, the keys of its features, its verdict, whether it is
        plain). `verdict_at` has the right verdict before each character of the text."""
        cdef Py_ssize_t gap, index, count = max(self.count - 1, 0)
        cdef int64_t[::1] starts = np.zeros(count + 1, np.int64)
        cdef int64_t[::1] verdicts = np.empty(count, np.int64)
        cdef uint64_t[::1] keys = np.empty(count * MOST_FEATURES, np.uint64)
        cdef unsigned char[::1] plain = np.empty(count, np.uint8)
        cdef Open so_far = Open(0, 0, 0, 0, 0, 0, False)
        cdef Features features
        if len(verdict_at) != self.own_text.size - 1:
            raise ValueError("one verdict a character is needed")
        for gap in range(count):
            self.take(self.pieces + gap, &so_far)
            self.find_features(self.pieces + gap + 1, &so_far, &features)
            for index in range(features.count):
                keys[starts[gap] + index] = features.items[index].key
            starts[gap + 1] = starts[gap] + features.count
            verdicts[gap] = verdict_at[self.pieces[gap + 1].start]
            plain[gap] = self.is_plain_gap(self.pieces + gap + 1)
            close(&so_far, verdicts[gap])
        return tuple(map(np.asarray, (starts, keys[: starts[count]], verdicts, plain)))

    cdef void take(self, const Piece* piece, Open* so_far) noexcept nogil:
        cdef Py_UCS4 letter = self.letters[piece.at]
        so_far.word = extended(so_far.word, piece.key)
        so_far.pieces += 1
        so_far.brackets += (letter in "([«（「『") - (letter in ")]»）」』")
        so_far.quotes ^= letter == '"'
        so_far.has_verb |= piece.word_class & FINITE != 0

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
        if right.gap == GLUED or self.word_classes.count == 0:
            return
        # What the words' usual tags say about a sentence's end.
        cdef uint64_t t2 = (left - 1).word_class, t1 = left.word_class, u1 = right.word_class
        cdef uint64_t u2 = right[1].word_class
        cdef uint64_t verbs = so_far.has_verb | (u1 | u2 | right[2].word_class) & FINITE
        add(features, kind + 31, t1, u1, capital)
        add(features, kind + 32, t2, t1, u1)
        add(features, kind + 33, t1, u1, u2)
        add(features, kind + 34, t1, verbs, r1)
        add(features, kind + 35, l1, u1, capital)
        add(features, kind + 36, verbs, min(so_far.words, 24) // 3, 0)
        add(features, kind + 37, verbs, u1, u2)
        add(features, kind + 38, verbs, t1, classes[0][1])
        add(features, kind + 39, u1 & LOWER_CASE, capital, classes[0][1])
        add(features, kind + 40, u1, r2, 0)  # many languages put a particle second
        add(features, kind + 41, verbs, r2, 0)
        add(features, kind + 42, u1, letters[0][1], 0)
        add(features, kind + 43, t1, letters[0][2], 0)
        add(features, kind + 44, l2_shape, l1, 0)
        cdef const uint32_t* end = self.letters + after + right.end - right.start
        add(features, kind + 45, letters[0][1], (end - 1)[0], 0)
        add(features, kind + 46, (end - 2)[0], (end - 1)[0], so_far.has_verb)

    def key_of_word(self, str word):
        """What `Open.word` is after its last piece."""
        cdef Open so_far = Open(0, 0, 0, 0, 0, 0, False)
        cdef Py_ssize_t index
        self.read(word)
        for index in range(self.count):
            self.take(self.pieces + index, &so_far)
        return so_far.word

    def key_of_piece(self, str word):
        """None unless the word is one piece."""
        self.read(word)
        return self.pieces[0].key if self.count == 1 else None


cdef Py_ssize_t end_of_address(Characters text, Py_ssize_t start, Py_ssize_t run) noexcept nogil:
    """Of a link, a mail address or a mention, whose first piece ends at `run`; or else 0."""
    cdef bint is_mention = text.plain[start] in b"@#"
    if text.kinds[start - 1] & (CASED | DIGIT) or not (
        is_mention or text.kinds[start] & (CASED | DIGIT) and text.plain[run] != c" "
        and not text.kinds[run + 1] & SPACE
    ):
        return 0
    cdef Py_ssize_t end = mention(text, start) if is_mention else address(text, start)
    for run in range(start + 1, end):  # Japanese goes on without a space
        if text.kinds[run] & (LETTER | CASED) == LETTER and text.kinds[run - 1] & (CASED | DIGIT):
            return run
    return end


cdef inline bint is_flag_letter(uint32_t code) noexcept nogil:
    return 0x1F1E6 <= code < 0x1F200


cdef inline void add(
    Features* features, uint64_t kind, uint64_t a, uint64_t b, uint64_t c
) noexcept nogil:
    add_feature(features, Feature(key_of(kind, a, b, c), 1, 0, 0, 0))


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
