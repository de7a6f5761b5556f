"""Cuts text into pieces: words, or parts that context may join again ("Dr" ".", "e" "-" "mail").

Plain words and lone marks, nearly all of any prose, are cut here; the rest by shapes.pyx.
"""

cimport cython
from libc.string cimport memmove

from hmmtag.core.fingerprint cimport empty_fingerprint, extended, fingerprint_of
from hmmtag.core.index cimport Index, Slot, find
from hmmtag.core.memory cimport release, reserve
from hmmtag.tokenize.english.characters cimport (
    CASED, DIGIT, IN_WORD, LETTER, LOWER, MARK, NOT_LATIN, SPACE, UPPER, is_emoji, spell_plainly,
)
from hmmtag.tokenize.english.markup cimport CLOSING, ENTITY, NO_MARKUP, markup_at
from hmmtag.tokenize.english.matching cimport any_of, past_kind
from hmmtag.tokenize.english.shapes cimport (
    A_DATE, A_DOTTED_WORD, A_NAME, A_NUMBER, A_RULE, A_STOP, A_SYMBOL, A_TIME, A_WORD, AN_ADDRESS,
    AN_ELLIPSIS, AN_EMOTICON, LOOKAHEAD, Match, shape_at,
)
from hmmtag.core.text cimport CodePoints, append_str, discard

import unicodedata

from hmmtag.tokenize.english import wordlists

cdef enum:
    LONGEST_LISTED = 12
    LONGEST_COMPOUND = 40
    WIDEST_GAP = 10_000  # more white space than this counts as a blank line
    ZERO_WIDTH_JOINER = 0x200D

cdef struct Entry:
    uint32_t traits
    uint32_t cut  # length of a fused word's first half
    uint32_t key  # as in Piece

cdef Index listed_words = Index.__new__(Index)  # plain spelling -> Entry

cdef uint32_t shape_traits[<int>A_SYMBOL + 1]
for shape, meaning in {
    AN_ADDRESS: ADDRESS,
    A_NAME: WORD,
    A_DATE: NUMBER | DATE,
    A_TIME: NUMBER | TIME,
    A_NUMBER: NUMBER,
    A_DOTTED_WORD: WORD | ABBREVIATION,
    A_WORD: WORD,
    AN_EMOTICON: EMOTICON,
    AN_ELLIPSIS: ELLIPSIS,
    A_STOP: STOP,
    A_RULE: RULE,
}.items():
    shape_traits[shape] = meaning


cdef inline Entry look_up(Characters text, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    return entry_for(fingerprint_of(text.plain + start, end - start))


cdef inline Entry entry_for(uint64_t key) noexcept nogil:
    cdef const Slot* slot = find(listed_words.table, key)
    return Entry(max(slot.first, 0), slot.second, <uint32_t>key)


cdef int enter(str words, uint32_t traits) except -1:
    cdef CodePoints source = CodePoints(NULL, 0, 0)
    cdef Buffer plain = Buffer(NULL, 0)
    cdef Characters text
    cdef Slot* slot
    for word in {*words.split(), *unicodedata.normalize("NFD", words).split()}:
        cut = word.find("|") if len(word) > 1 else -1
        source.size = 0
        append_str(&source, word.replace("|", "") if cut > 0 else word)
        spell_plainly(source.data, source.size, &plain, &text)
        slot = listed_words.claim(fingerprint_of(text.plain, source.size))
        slot.first |= traits
        if cut > 0:
            slot.second = cut
    discard(&source)
    release(&plain)
    return 0


for listed, meaning in [
    (wordlists.FUSED, 0),
    (wordlists.TITLES, TITLE),
    (wordlists.ABBREVIATIONS, ABBREVIATION),
    (wordlists.BEFORE_NUMBERS, BEFORE_NUMBER),
    (wordlists.PREFIXES, PREFIX),
    (wordlists.SURE_STARTERS, STARTER | SURE_STARTER),
    (wordlists.STARTERS, STARTER),
    (wordlists.REPORTING_VERBS, REPORTING),
    (wordlists.ENGLISH_WORDS, ENGLISH),
    (wordlists.FOREIGN_WORDS, FOREIGN),
    (wordlists.AFTER_IT_IS, AFTER_IT_IS),
    (wordlists.CLITICS, CLITIC),
    (wordlists.ELISIONS, ELISION),
    (wordlists.OPENERS, OPENER),
    (wordlists.CLOSERS, CLOSER),
    (wordlists.QUOTES, QUOTE),
    (wordlists.CONTINUATIONS, CONTINUATION),
    (wordlists.BULLETS, BULLET),
    (wordlists.STOPS, STOP),
    ("its", ITS_TAIL),
]:
    enter(listed, meaning)
listed_words.make_room(3 * listed_words.count)  # so that a search seldom needs a second slot


cdef inline bint is_plain_word(
    Characters text, Py_ssize_t start, Py_ssize_t end, uint8_t kinds
) noexcept nogil:
    """Whether no shape could make more or less of this run, whose characters have `kinds`."""
    if kinds & LETTER and kinds & DIGIT:  # may end in a unit, or start with a currency
        return False
    if kinds & LETTER and text.plain[end] == c"-":  # a compound, unless it turns out an address
        while end - start < LONGEST_COMPOUND and (
            text.kinds[end] & LETTER or text.plain[end] == c"-"
        ):
            end += 1
    return (
        text.kinds[end] & SPACE
        or text.kinds[end + 1] & SPACE and text.plain[end] in b".,;:!?)]\"'"
        or text.plain[end] in b',.?!)' and text.plain[end + 1] in b'",)'
    )


cdef inline bint is_lone_mark(Characters text, Py_ssize_t start) noexcept nogil:
    return (
        text.kinds[start + 1] & SPACE and text.plain[start] < 128
        or text.kinds[start + 1] & LETTER and text.plain[start] in b'"(['
        or text.kinds[start + 1] & DIGIT and text.plain[start] in b"$(-"
        or text.kinds[start + 1] & LETTER and text.plain[start] == c"-"
        and text.plain[start + 4] != c"-"  # not -LRB-
        or text.plain[start] in b',.?!)' and text.plain[start + 1] in b'",)'
    )


cdef Py_ssize_t before_missing_space(
    Characters text, Py_ssize_t start, Py_ssize_t end
) noexcept nogil:
    """Where a word ends if it is two, as soup.Bread is and Node.js or pd.DataFrame is not."""
    cdef Py_ssize_t stop = start, after
    while stop < end and text.plain[stop] != c".":
        stop += 1
    if stop + 1 >= end or is_superscript(text.plain[stop + 1]):
        return stop
    after = past_kind(text, stop + 2, LOWER | MARK)
    if not (text.kinds[stop - 1] & (LOWER | DIGIT | MARK) and text.kinds[stop + 1] & UPPER) or (
        after < end and text.plain[after] != c"'" or text.plain[after] == c"("
    ):
        return end
    if look_up(text, stop + 1, after).traits & STARTER and stop - start > 1:
        return stop
    if after - stop > 2 and (stop - start > 2 or look_up(text, start, stop).traits & ENGLISH):
        return stop
    return end


cdef inline bint is_superscript(uint32_t code) noexcept nogil:
    return code >= 0xB2 and (code in (0xB2, 0xB3, 0xB9, 0x2070) or 0x2074 <= code <= 0x2079)


@cython.final
cdef class Scanner:
    def __cinit__(self):
        self.restart()

    def __dealloc__(self):
        release(&self.piece_buffer)
        release(&self.text_buffer)

    cdef void restart(self) noexcept nogil:
        self.gap, self.count, self.position, self.last_end, self.last_traits = (
            NEW_PARAGRAPH, 0, 0, 0, 0
        )

    cdef int scan(
        self, const uint32_t* source, Py_ssize_t size, bint complete, bint final
    ) except -1 nogil:
        """Add the pieces of `source`, the input from just before `position`, and move `position`.

        Unless `complete` (white space or the end comes next), pieces near the end are left.
        Unless `final`, so is what may yet become a tag, as that can hold spaces.
        """
        spell_plainly(source, size, &self.text_buffer, &self.text)
        cdef Characters characters = self.text
        cdef const uint32_t* plain = characters.plain
        cdef const uint8_t* kinds = characters.kinds
        cdef Py_ssize_t start = 1, end, run_end
        cdef uint64_t key
        cdef Match found
        cdef Markup markup
        cdef Py_ssize_t limit = size if complete else size - LOOKAHEAD
        cdef uint8_t seen
        cdef bint apostrophes
        cdef uint32_t traits
        self.origin = self.position - 1
        while start < size:
            if kinds[start] & SPACE:
                self.gap = widened(self.gap, plain[start - 1], plain[start])
                start += 1
                if self.origin + start - self.last_end > WIDEST_GAP:
                    self.gap = NEW_PARAGRAPH
                continue
            if plain[start] in b"<&":
                markup = markup_at(characters, start)
                if markup.end > limit and not complete or (
                    markup.end >= size and markup.role == NO_MARKUP and not final
                ):
                    break
                if markup.role != NO_MARKUP:
                    self.add_markup(start, markup)
                    start = markup.end
                    continue
            end, seen, apostrophes, traits, key = start, 0, False, 0, empty_fingerprint()
            while kinds[end] & IN_WORD or end > start and is_apostrophe(characters, end):
                seen |= kinds[end]
                apostrophes |= not kinds[end]
                key, end = extended(key, plain[end]), end + 1
            run_end = end
            while seen == DIGIT and plain[end] in b".," and kinds[end + 1] == DIGIT:
                end += 1
                while kinds[end] == DIGIT:
                    end += 1
            if end == start and (
                is_lone_mark(characters, start) or self.is_abbreviation_period(start)
            ):
                end += 1
            elif end > start and is_plain_word(characters, start, end, seen):
                traits = WORD if seen & LETTER else NUMBER
            else:
                found = shape_at(characters, start)
                end, apostrophes = past_marks(characters, source, found.end), True
                traits = shape_traits[<int>found.shape]
                if found.shape == A_WORD:
                    end = before_missing_space(characters, start, end)
                if found.shape == A_WORD and seen == DIGIT:
                    traits = NUMBER
                if is_emoji(plain[start]):
                    traits = EMOTICON
            if end > limit:
                break
            if is_superscript(plain[start]) and self.gap == GLUED:
                traits = NUMBER | CLOSER  # a footnote's mark
            if end != run_end:
                key = fingerprint_of(plain + start, end - start)
            if traits == WORD:
                self.add_word(start, end, key, apostrophes)
            else:
                self.add(start, end, traits | entry_for(key).traits)
            start = end
        self.position = self.origin + start
        return 0

    cdef int add_markup(self, Py_ssize_t start, Markup markup) except -1 nogil:
        """To the rules for sentences, a tag is a bracket with a space on each side."""
        cdef uint32_t traits = CLOSER if markup.role >= CLOSING else OPENER
        if markup.role == ENTITY:
            traits = QUOTE if any_of(self.text, start + 1, b"quot; #34;") else 0
        else:
            self.gap = self.gap or SPACED
        self.add(start, markup.end, traits)
        self.pieces[self.count - 1].role = markup.role
        self.gap = GLUED if markup.role == ENTITY else SPACED
        return 0

    cdef inline int add_word(
        self, Py_ssize_t start, Py_ssize_t end, uint64_t key, bint apostrophes
    ) except -1 nogil:
        """Add a word, cut at an elision (l'|eau), a fusion (can|not) or clitics (I|'d|'ve)."""
        cdef Entry entry = entry_for(key)
        cdef Py_ssize_t cut, stem = end
        if entry.cut:
            cut = start + entry.cut
            self.add(start, cut, WORD | entry.traits & STARTER)
            return self.add(cut, end, WORD | FUSED_TAIL | entry.traits & ITS_TAIL, entry.key)
        if not apostrophes or entry.traits & CLITIC:
            return self.add(start, end, WORD | entry.traits, entry.key)
        while cut := clitic_length(self.text, start, stem):
            stem -= cut
        for cut in range(start + 2, min(stem, start + LONGEST_LISTED)):
            if self.text.plain[cut - 1] == c"'" and look_up(self.text, start, cut).traits & ELISION:
                self.add(start, cut, WORD | ELISION)
                start = cut
                break
        entry = look_up(self.text, start, stem)
        self.add(start, stem, WORD | entry.traits & ~ITS_TAIL, entry.key)
        while stem < end:
            cut = 2 if look_up(self.text, stem, stem + 2).traits & CLITIC else 3
            self.add(stem, stem + cut, WORD | CLITIC | ENGLISH)
            stem += cut
        return 0

    cdef inline int add(
        self, Py_ssize_t start, Py_ssize_t end, uint32_t traits, uint32_t key=0
    ) except -1 nogil:
        cdef uint8_t kind = self.text.kinds[start]
        if self.count == self.capacity:
            self.capacity = 2 * self.capacity + 64
            self.pieces = <Piece*>reserve(&self.piece_buffer, self.capacity * sizeof(Piece))
        # Without branches, which the processor could not foresee.
        cdef bint is_one_letter = end - start <= 1 + (self.text.kinds[start + 1] & MARK != 0)
        traits |= CAPITAL * (kind & UPPER != 0) | LOWER_CASE * (kind & CASED == LOWER)
        traits |= INITIAL * ((kind & CASED != 0) & is_one_letter)
        traits |= FOREIGN * (kind & NOT_LATIN != 0)
        self.pieces[self.count] = Piece(
            self.origin + start, self.origin + end, traits, self.text.plain[start], key,
            self.gap, NO_MARKUP, (kind & UPPER != 0) & (self.text.kinds[start + 1] & LOWER == 0),
            self.text.plain[end] == c"'" and may_lack_g(self.text, start, end),
        )
        self.count += 1
        self.gap, self.last_end, self.last_traits = GLUED, self.origin + end, traits
        return 0

    cdef bint is_abbreviation_period(self, Py_ssize_t start) noexcept nogil:
        """The first period of "etc.?" or "U.S..", which is no part of a run of stops."""
        cdef const uint32_t* marks = self.text.plain + start
        return (
            self.gap == GLUED and self.last_traits & ABBREVIATION
            and marks[0] == c"." and marks[1] in b".?!" and marks[2] != c"."
        )

    cdef void drop(self, Py_ssize_t count) noexcept nogil:
        if count:
            self.count -= count
            memmove(self.pieces, self.pieces + count, self.count * sizeof(Piece))


cdef inline uint8_t widened(uint8_t gap, uint32_t previous, uint32_t space) noexcept nogil:
    if space in b" \t" or space == c"\n" and previous == c"\r":
        return gap or SPACED
    return NEW_PARAGRAPH if gap >= NEW_LINE or space == 0x2029 else NEW_LINE


cdef bint may_lack_g(Characters text, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    """It ends in -in, but not as "again" and "tin" do."""
    return end - start > 3 and any_of(text, end - 2, b"in") and text.plain[end - 3] != c"a"


cdef inline bint is_apostrophe(Characters text, Py_ssize_t index) noexcept nogil:
    return text.plain[index] == c"'" and text.kinds[index + 1] & LETTER


cdef Py_ssize_t past_marks(Characters text, const uint32_t* source, Py_ssize_t end) noexcept nogil:
    """Extend a piece over its marks, and over the emoji that a joiner ties to it."""
    while text.kinds[end] & MARK:
        if source[end] == ZERO_WIDTH_JOINER and (
            is_emoji(text.plain[end + 1]) or 0x2194 <= text.plain[end + 1] <= 0x2195  # arrows
        ):
            end += 1
        end += 1
    return end


cdef Py_ssize_t clitic_length(Characters text, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    cdef Py_ssize_t length
    for length in range(2, 4):
        if end - length > start and look_up(text, end - length, end).traits & CLITIC:
            return length
    return 0
