"""Where a sentence ends.

Each rule judges the gap before one piece. It may look back to the open sentence's first piece,
and a few pieces ahead.
"""

from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index, find
from hmmtag.tokenize.english.characters cimport ELLIPSIS_MARK
from hmmtag.tokenize.english.markup cimport BLOCK_END, BLOCK_START, LINE_BREAK
from hmmtag.tokenize.english.pieces cimport *

from hmmtag.tokenize.english import wordlists

cdef enum:
    MOST_CLOSERS = 12  # that may stand between a stop and the sentence's end
    SHORT_LINE = 30  # characters; nobody wraps prose so narrowly
    OPENING_GUILLEMET = 0xAB
    SECTION_SIGN = 0xA7
    ROUND_BULLET = 0x2022
    LONGEST_FOOTNOTE = 8  # pieces
    WIDE_PERIOD = 0xFF0E
    LONGEST_ABBREVIATION = 5  # letters, of one that is not listed
    LONGEST_LINK = 3  # letters, of a word that joins a name: "U.S. Food and Drug"
    SHORT_UNIT = 3  # letters; after a number, even a whole word may be one: "9 in. pan"
    LONGEST_SPEAKER = 7  # pieces, as in "Mrs. J. Hale-Smith"

cdef Piece nothing  # what lies past the paragraph's end
cdef Piece unknown  # what has not arrived
cdef Index usages = Index.__new__(Index)  # a piece's key -> Usage


cdef int enter(list words, Usage usage) except -1:
    cdef str word
    cdef Py_UCS4 letter
    cdef uint64_t fingerprint
    usages.make_room(len(words))
    for word in words:
        fingerprint = empty_fingerprint()
        for letter in word:
            fingerprint = extended(fingerprint, letter)
        usages.claim(<uint32_t>fingerprint).first |= usage
    return 0


named = {"whole": WHOLE, "common": COMMON, "opening": OPENING, "lettered": LETTERED, "unit": UNIT}
for name, listed in wordlists.learned().items():
    enter(listed, named[name])
enter(wordlists.ALSO_NOUNS.split(), ALSO_NOUN)
enter(wordlists.BEFORE_NOUNS.split(), BEFORE_NOUN)
enter(wordlists.AFTER_NOUNS.split(), AFTER_NOUN)


cdef bint is_used_as(const Piece* word, Usage usage) noexcept nogil:
    return max(find(usages.table, word.key).first, 0) & usage


cdef const Piece* after(const Piece* piece, const Context* context) noexcept nogil:
    if piece == &nothing or piece == &unknown:
        return piece
    if piece + 1 == context.stop:
        return &nothing if context.final else &unknown
    if piece[1].gap == NEW_PARAGRAPH:
        return &nothing
    return piece + 1


cdef inline Verdict ends_if(bint condition) noexcept nogil:
    return ENDS if condition else GOES_ON


cdef Verdict verdict_before(const Piece* piece, const Context* context) noexcept nogil:
    cdef Verdict verdict
    cdef const Piece* last = piece - 1
    cdef const Piece* opening
    if piece.gap == NEW_LINE:
        verdict = by_layout(piece, context)
        if verdict != GOES_ON:
            return verdict
    if piece.traits & (STOP | CLOSER | CONTINUATION | EMOTICON):
        return GOES_ON
    if piece.role == BLOCK_START and context.traits & WORD:
        return ENDS
    for _ in range(MOST_CLOSERS):
        if last == context.first:
            break
        if context.traits & WORD and (
            last.role == BLOCK_END or last.role == (last - 1).role == LINE_BREAK
        ):
            return ENDS
        if opening := footnote_start(last, context.first):
            last = opening - 1
        elif closes(last):
            last -= 1
        else:
            break
    if piece.gap == GLUED:
        return ends_if(last.traits & STOP and lacks_only_a_space(last, piece, context.first))
    if last.traits & (STOP | ELLIPSIS):
        return after_stop(last, piece, context)
    return without_stop(piece, context)


cdef bint lacks_only_a_space(
    const Piece* stop, const Piece* piece, const Piece* first
) noexcept nogil:
    """Whether a piece that is glued to a stop, or to its closers, begins a sentence."""
    if stop.first >= 128 and stop.first != ELLIPSIS_MARK:  # other scripts' stops have no other use
        if stop.first == WIDE_PERIOD and stop > first and (stop - 1).traits & piece.traits & NUMBER:
            return False
        return not piece.traits & QUOTE
    if stop == first or piece - first == 2 and first.traits & (WORD | INITIAL) != WORD:
        return False  # "1.Boil"
    if is_mark(stop, c"."):
        return piece.traits & (CAPITAL | SURE_STARTER) and not (
            is_abbreviation(stop - 1, piece, first)
        )
    return piece.traits & CAPITAL


cdef const Piece* footnote_start(const Piece* closer, const Piece* first) noexcept nogil:
    """The bracket that opens [2] or [citation needed], or NULL."""
    cdef const Piece* piece = closer - 1
    if not is_mark(closer, c"]"):
        return NULL
    while piece > first and closer - piece <= LONGEST_FOOTNOTE and not piece.traits & STOP:
        if is_mark(piece, c"["):
            return piece
        piece -= 1
    return NULL


cdef inline bint closes(const Piece* piece) noexcept nogil:
    if piece.traits & QUOTE:
        return piece.gap == GLUED or piece[1].gap != GLUED and piece.first != OPENING_GUILLEMET
    return piece.traits & (CLOSER | EMOTICON)


cdef bint is_abbreviation(
    const Piece* word, const Piece* following, const Piece* first
) noexcept nogil:
    """Whether the period between two pieces may belong to `word`; `first` opens the sentence."""
    if word.traits & BEFORE_NUMBER:
        if is_numbering(following):
            return True
        if following.in_capitals and not (word.in_capitals or following.traits & STARTER):
            return not is_used_as(word, WHOLE)  # "Fig. S1", "vol. II"
    if word.traits & (CLITIC | FUSED_TAIL):
        return False
    if word.traits & INITIAL and word.gap == GLUED and word > first:  # not in "$3m." or "20°C."
        return (word - 1).traits & (OPENER | QUOTE | STOP) or (word - 1).first == c"-"
    if is_mark(word, c"i"):  # "said I." is no initial; "Henry I. Ford" and "I. M. Pei" are
        if word == first or following.traits & (INITIAL | STARTER) == INITIAL:
            return True
        return (word - 1).traits & (CAPITAL | ENGLISH | STARTER | REPORTING) == CAPITAL
    if word.traits & INITIAL and word > first and is_used_as(word - 1, LETTERED):
        return not following.traits & CAPITAL or following.traits & (INITIAL | STARTER) == INITIAL
    return word.traits & (TITLE | ABBREVIATION | INITIAL) or (
        is_unlisted_abbreviation(word, following, first)
    )


cdef bint is_unlisted_abbreviation(
    const Piece* word, const Piece* following, const Piece* first
) noexcept nogil:
    """A short word that is not known to be whole, before what would not begin a sentence."""
    cdef Py_ssize_t length = word.end - word.start
    cdef bint counted = follows_number(word, first)
    if not word.key or length > LONGEST_ABBREVIATION or word.in_capitals or word.traits & FOREIGN:
        return False
    if following == &nothing or following.gap == GLUED and (following - 1).traits & STOP:
        return False
    if following.traits & (SURE_STARTER | ADDRESS | CAPITAL):
        return False
    if following.traits & INITIAL and (following - 1).traits & OPENER:
        return False  # "(a)" begins an item
    if not has_capitals(word, first):  # then only a measure is evidence enough: "2 tbsp. sugar"
        return (
            counted and is_used_as(word, UNIT)
            and following.traits & (LOWER_CASE | STARTER) == LOWER_CASE
        )
    if following.traits & LOWER_CASE:
        return counted and length <= SHORT_UNIT or not is_used_as(word, WHOLE)
    return is_numbering(following) and not is_used_as(word, WHOLE)


cdef inline bint follows_number(const Piece* word, const Piece* first) noexcept nogil:
    if word - first > 1 and word.gap == GLUED and is_mark(word - 1, c"-"):
        word -= 1
    return word > first and (word - 1).traits & NUMBER


cdef inline bint is_numbering(const Piece* piece) noexcept nogil:
    return piece.traits & NUMBER or c"0" <= piece.first <= c"9" or piece.first == SECTION_SIGN


cdef Verdict after_stop(
    const Piece* stop, const Piece* piece, const Context* context
) noexcept nogil:
    cdef const Piece* following = after(piece, context)
    cdef const Piece* word = piece  # the next one, past an opening quote or bracket
    cdef bint enclosed = stop + 1 < piece and not (piece - 1).traits & EMOTICON
    if piece.traits & (QUOTE | OPENER):
        if following == &unknown:
            return UNDECIDED
        word = following
        if is_mark(piece, c"[") and piece.gap == SPACED and following.traits & NUMBER:
            # A footnote's mark, unless these are the references themselves.
            if not is_mark(context.first, c"["):
                return GOES_ON
        # A quote with space on both sides closes: French « Oui. » or text that is already cut.
        if piece.traits & (QUOTE | BULLET) == QUOTE and piece.first != OPENING_GUILLEMET:
            if following == &nothing or following.gap != GLUED:
                return GOES_ON
    if stop == context.first:
        return GOES_ON
    if stop.traits & ELLIPSIS or stop.gap != GLUED and is_mark(stop - 1, c"."):
        return ends_if(word.traits & CAPITAL)
    if enclosed:
        if piece.traits & LOWER_CASE and has_capitals(stop, context.first):
            return GOES_ON
        if not is_mark(stop, c".") and (piece - 1).traits & QUOTE:
            return after_quotation(piece, context)
    if is_mark(stop, c".") and stop.gap == GLUED:
        return after_period(stop - 1, word, context)
    if piece.traits & LOWER_CASE and is_mark(stop, c"!") and (stop - 1).traits & CAPITAL:
        return GOES_ON  # "Oh! how nice", "Yahoo! is"
    return ends_if(not (piece.traits & LOWER_CASE and context.english < 0))


cdef Verdict after_quotation(const Piece* piece, const Context* context) noexcept nogil:
    """It goes on if a speaker and a verb of speech follow: "Ready?" Mrs. Hale asked."""
    cdef const Piece* first = piece
    for _ in range(LONGEST_SPEAKER + 1):
        if piece == &unknown:
            return UNDECIDED
        if piece.traits & REPORTING:
            return GOES_ON
        if piece != first and not continues_name(piece):
            break
        piece = after(piece, context)
    return ENDS


cdef inline bint continues_name(const Piece* piece) noexcept nogil:
    if is_mark(piece, c"."):
        return (piece - 1).traits & (TITLE | INITIAL | ABBREVIATION)
    return piece.traits & CAPITAL or is_mark(piece, c"-") and piece.gap == GLUED


cdef Verdict after_period(
    const Piece* word, const Piece* following, const Context* context
) noexcept nogil:
    cdef bint short_number = word.traits & NUMBER and word.end - word.start < 3
    cdef bint starter = is_starter(following, context)
    cdef const Piece* beyond
    if short_number and (
        word == context.first or word - 1 == context.first and not context.traits & WORD
        or word.gap != GLUED and is_mark(word - 1, c":")
    ):
        return GOES_ON  # numbers an item or a heading
    if word == context.first and word.traits & INITIAL:
        return GOES_ON
    if word.traits & TITLE:
        return GOES_ON
    if is_abbreviation(word, following, context.first):
        if starter and following.traits & INITIAL:  # "J. A. Smith"
            beyond = after(following, context)
            return UNDECIDED if beyond == &unknown else ends_if(not is_mark(beyond, c"."))
        return ENDS if starter else by_capital(word, following, context)
    # Other languages have ordinals ("3. Mai"), and abbreviations that we do not list.
    if short_number and (context.english < 0 or following.traits & FOREIGN):
        return ends_if(starter)
    if context.english < 0:
        return ends_if(not (following.traits & LOWER_CASE and has_capitals(word, context.first)))
    return ENDS


cdef Verdict by_capital(
    const Piece* abbreviation, const Piece* word, const Context* context
) noexcept nogil:
    """A common word's capital opens a sentence, unless it is part of a name."""
    cdef const Piece* beyond = after(word, context)
    cdef bint is_initial = abbreviation.traits & INITIAL
    if not (word.traits & CAPITAL and context.traits & LOWER_CASE and is_used_as(word, COMMON)):
        return GOES_ON
    if word.in_capitals or abbreviation == context.first or (word - 1).traits & OPENER:
        return GOES_ON
    if not has_capitals(abbreviation, context.first):
        return GOES_ON  # "29 oz. Tomato puree"
    if is_initial and not (abbreviation - 1).traits & LOWER_CASE:
        return GOES_ON  # "George T. Day"
    if beyond == &unknown:
        return UNDECIDED
    if is_used_as(word, OPENING):
        return ends_if(not beyond.traits & CAPITAL or beyond.traits & STARTER)
    if is_initial and (abbreviation - 1).traits & (ENGLISH | STARTER | REPORTING):
        return GOES_ON  # "by J. Cook"
    if not beyond.traits & LOWER_CASE:
        return GOES_ON  # "U.S. Air Force"
    if beyond.end - beyond.start > LONGEST_LINK:
        return ENDS
    beyond = after(beyond, context)
    return UNDECIDED if beyond == &unknown else ends_if(not beyond.traits & CAPITAL)


cdef bint is_starter(const Piece* word, const Context* context) noexcept nogil:
    cdef uint32_t traits = context.traits | word.traits
    if traits & CAPITAL and traits & LOWER_CASE:
        return word.traits & STARTER and word.traits & CAPITAL
    return word.traits & SURE_STARTER  # ALL CAPS, Title Case or lower case


cdef bint has_capitals(const Piece* last, const Piece* first) noexcept nogil:
    """Whether the sentence's first word has a capital, so that lower case later is evidence."""
    cdef const Piece* piece = first
    while piece < last and piece - first < MOST_CLOSERS and not piece.traits & WORD:
        piece += 1
    return piece.traits & CAPITAL


cdef Verdict without_stop(const Piece* piece, const Context* context) noexcept nogil:
    """Chat and mail end sentences with emoticons, addresses and time stamps."""
    cdef const Piece* last = piece - 1
    cdef const Piece* following
    cdef Py_ssize_t length = piece - context.first
    if last.traits & EMOTICON:
        return ends_if(length > 1 and piece.traits & CAPITAL and piece.traits & STARTER)
    if last.traits & ADDRESS and piece.traits & ADDRESS:
        return ENDS
    if last.traits & ADDRESS and length == 1 and piece.traits & CAPITAL and piece.traits & STARTER:
        return ENDS
    if piece.traits & DATE and last.traits & (CAPITAL | ADDRESS) and not last.traits & STARTER:
        following = after(piece, context)
        return UNDECIDED if following == &unknown else ends_if(following.traits & TIME)
    if length == 3 and context.first.traits & DATE and (last - 1).traits & TIME:
        return ends_if(last.end - last.start == 2 and last.first in b"ap")
    if piece.traits & CAPITAL and length > 2 and last.traits & (NUMBER | ADDRESS):
        if is_used_as(piece, OPENING):  # unless it opens a title: "In 1999 The Matrix"
            following = after(piece, context)
            return UNDECIDED if following == &unknown else ends_if(following.traits & LOWER_CASE)
    return GOES_ON


cdef Verdict by_layout(const Piece* piece, const Context* context) noexcept nogil:
    """Headings, drawn lines and list items, as in Markdown. A mere line break ends nothing."""
    cdef const Piece* first = context.first
    cdef const Piece* following = after(piece, context)
    cdef bint whole_lines = first.gap >= NEW_LINE
    if whole_lines and (is_heading(first, first + 1) or first.traits & RULE and piece - first < 3):
        return ENDS
    if not piece.traits & (RULE | BULLET | NUMBER) and piece.first != c"#":
        return GOES_ON
    if following == &unknown:
        return UNDECIDED
    if piece.first == c"#":
        return ends_if(is_heading(piece, following))
    if piece.traits & RULE:
        return ends_if(piece.first == c"`" or following == &nothing or following.gap == NEW_LINE)
    if piece.traits & NUMBER:
        if piece.end - piece.start > 2 or following.gap != GLUED or following.first not in b".)":
            return GOES_ON
        following = after(following, context)
        if following == &unknown:
            return UNDECIDED
    if following.gap != SPACED:
        return GOES_ON
    # In running prose a dash or a number may come first on a line by chance.
    return ends_if(
        context.in_list
        or is_mark(piece - 1, c":")
        or piece.first == c"*" or piece.first == ROUND_BULLET
        or whole_lines and piece.start - first.start < SHORT_LINE
        and (piece.traits & BULLET or is_mark(piece, c"1"))
    )


cdef inline bint is_heading(const Piece* marks, const Piece* following) noexcept nogil:
    return marks.first == c"#" and not marks.traits & WORD and following.gap == SPACED
