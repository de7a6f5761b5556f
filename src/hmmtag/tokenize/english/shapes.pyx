"""The shapes of everything that is more than a plain word or a lone mark.

The first that matches wins. tests/shape_patterns.py states each as a regular expression, and a
test holds the two together; these functions exist because they need no GIL.
"""

from libc.stdint cimport uint32_t

from hmmtag.core.memory cimport Buffer, release
from hmmtag.core.text cimport CodePoints, append_str, discard
from hmmtag.tokenize.english.characters cimport (
    DIGIT, ELLIPSIS_MARK, IN_WORD, PLAIN_MARK, SPACE, spell_plainly,
)
from hmmtag.tokenize.english.markup cimport entity_end
from hmmtag.tokenize.english.matching cimport (
    NO_LETTER_OR_DIGIT, NO_WORD_OR_APOSTROPHE, among, any_of, digits, ended, fields, in_word,
    is_ascii_letter, is_letter, one_of, past, past_kind, past_word_or,
)

cdef const char* UNITS = (
    b"am pm a.m p.m k m b bn x mm cm km ft in mi sq kg mg lb lbs oz ml l kb mb gb tb hz khz mhz "
    b"ghz kw mw mph hp min mins hr hrs sec yr yrs minutes hours days weeks months years percent"
)
cdef const char* DOLLARS = b"us$ u$ a$ au$ c$ ca$ can$ hk$ j$ mx$ mex$ n$ nt$ nz$ r$ rd$ s$ sg$ tt$"
cdef const char* CURRENCY_CODES = (
    b"usd eur gbp jpy cny rmb chf cad aud nzd hkd sgd inr krw brl mxn zar sek nok dkk pln czk huf "
    b"aed ngn idr myr thb"
)
cdef const char* DOMAINS = b"com org net edu gov io info"
cdef const char* FILE_TYPES = (
    b"doc docx xls xlsx pdf txt htm html jpg jpeg png gif csv zip md py json"
)
cdef const char* LEADING_ABBREVIATIONS = b"mr. mrs. ms. dr. st. ft. mt. no. vs. fig. vol. p. pp."
cdef const char* CLIPPED_WORDS = b"'em 'til 'till 'cause 'cos 'cuz 'bout 'tis 'twas 'n' 'n"
cdef const char* SENTENCE_STARTERS = b"the i this we they he she you but and"

cdef enum:
    ANY_NUMBER = -1
    LONGEST_LABEL = 64  # of an address or a file name


cdef Match shape_at(Characters text, Py_ssize_t start) noexcept nogil:
    """There must be a character before `start`."""
    cdef Py_ssize_t end
    if not text.kinds[start] & IN_WORD:
        return shape_from_mark(text, start)
    if end := address(text, start):
        return Match(end, AN_ADDRESS)
    if end := name(text, start):
        return Match(end, A_NAME)
    if end := date(text, start):
        return Match(end, A_DATE)
    if end := fields(text, start, b"12:22:22") or fields(text, start, b"12:22"):
        return Match(end, A_TIME)
    if end := phone_or_zip(text, start) or number(text, start):
        return Match(end, A_NUMBER)
    if end := dotted_word(text, start):
        return Match(end, A_DOTTED_WORD)
    return Match(before_period(text, start) or word(text, start), A_WORD)


cdef Match shape_from_mark(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end
    if end := emoticon(text, start):
        return Match(end, AN_EMOTICON)
    if end := escape_or_arrow(text, start):
        return Match(end, A_SYMBOL)
    if end := ellipsis(text, start):
        return Match(end, AN_ELLIPSIS)
    if end := marked_number(text, start):
        return Match(end, A_NUMBER)
    if end := stops(text, start):
        return Match(end, A_STOP)
    if end := marked_word(text, start):
        return Match(end, A_WORD)
    if end := rule(text, start):
        return Match(end, A_RULE)
    return Match(symbol(text, start), A_SYMBOL)


def first_shape(str text not None):
    """(length, shape) of what stands after the text's first character."""
    cdef CodePoints source = CodePoints(NULL, 0, 0)
    cdef Buffer plain = Buffer(NULL, 0)
    cdef Characters characters
    if len(text) < 2:
        raise ValueError("two characters are needed")
    try:
        append_str(&source, text)
        spell_plainly(source.data, source.size, &plain, &characters)
        found = shape_at(characters, 1)
        return found.end - 1, found.shape
    finally:
        discard(&source)
        release(&plain)


cdef Py_ssize_t address(Characters text, Py_ssize_t start) noexcept nogil:
    return link(text, start) or mail_address(text, start) or site(text, start)


cdef Py_ssize_t mention(Characters text, Py_ssize_t start) noexcept nogil:
    """An @name or a hashtag, from its mark."""
    cdef Py_ssize_t end = start + 1
    while end - start < 10 and (text.kinds[end] & DIGIT or text.plain[end] == c"_"):
        end += 1
    return past_word_or(text, end, b"", ANY_NUMBER) if is_letter(text, end) else 0


cdef Py_ssize_t path(Characters text, Py_ssize_t end) noexcept nogil:
    """As far as an address goes. Brackets belong to it only in pairs, and closing marks never."""
    cdef Py_ssize_t at, opening
    while True:
        at = opening = past(text, end, b".,;:!?'*", 8)
        if text.plain[at] == c"(":
            at += 1
            while at - opening < 100 and not (text.kinds[at] & SPACE or among(text, at, b"()")):
                at += 1
            if text.plain[at] != c")":
                return end
        elif text.kinds[at] & SPACE or among(text, at, b".,;:!?'*\"`<>)[]"):
            return end
        elif <Py_UCS4>text.plain[at] in "«»—…。、，،।":
            return end
        end = at + 1


cdef Py_ssize_t link(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t at = start
    while at - start < 9 and is_ascii_letter(text, at):
        at += 1
    at = any_of(text, at, b"://") if at - start >= 2 else 0
    if not at or path(text, at) == at:
        at = any_of(text, start, b"mailto: www.")
    return path(text, at) if at and path(text, at) > at else 0


cdef Py_ssize_t mail_address(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end = past_word_or(text, start, b".+%'-", LONGEST_LABEL)
    if text.plain[end] != c"@" or not text.kinds[end + 1] & IN_WORD:
        return 0
    end = past_kind(text, end + 1, IN_WORD)
    while among(text, end, b"._-") and text.kinds[end + 1] & IN_WORD:
        end = past_kind(text, end + 1, IN_WORD)
    return end


cdef Py_ssize_t with_ending(
    Characters text, Py_ssize_t start, const char* marks, const char* endings
) noexcept nogil:
    """The longest run of letters, digits and `marks` that ends in a period and a listed ending."""
    cdef Py_ssize_t at, end
    for at in range(past_word_or(text, start, marks, LONGEST_LABEL), start, -1):
        if text.plain[at] == c".":
            if end := one_of(text, at + 1, endings, NO_LETTER_OR_DIGIT):
                return end
    return 0


cdef Py_ssize_t site(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end = with_ending(text, start, b".-", DOMAINS)
    if not end:
        return 0
    if text.plain[end] == c"." and two_ascii_letters(text, end + 1):
        end = ended(text, end + 3) or end  # a country
    return path(text, end) if text.plain[end] == c"/" else end


cdef Py_ssize_t name(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end
    if end := with_ending(text, start, b".#~-", FILE_TYPES):
        return end
    end = one_of(text, start, b"b/c b/t w/o w/out n/a a/c a/o c/c c/o l/c l/o", NO_LETTER_OR_DIGIT)
    if end and text.plain[end] != c"/":
        return end
    if end := any_of(text, start, b"w/") or any_of(text, start, DOLLARS):
        return end
    end = any_of(text, start, CURRENCY_CODES)
    if end and text.kinds[end] & DIGIT:
        return end
    end = any_of(text, start, b"c++ c# f#")
    return 0 if in_word(text, end) or text.plain[end] == c"+" else end


cdef Py_ssize_t date(Characters text, Py_ssize_t start) noexcept nogil:
    return timestamp(text, start) or ended(
        text,
        fields(text, start, b"12/12/24")
        or fields(text, start, b"12-12-24")
        or fields(text, start, b"44|22|22"),
    )


cdef Py_ssize_t timestamp(Characters text, Py_ssize_t start) noexcept nogil:
    """ISO 8601, as in 2021-07-04T09:15:00.250+02:00"""
    cdef Py_ssize_t zone, end = fields(text, start, b"44-22-22t22:22")
    end = digits(text, any_of(text, end, b":"), 2, 2) or end
    end = digits(text, any_of(text, end, b"."), 1, 9) or end
    if zone := any_of(text, end, b"+ -"):
        zone = fields(text, zone, b"22:22") or digits(text, zone, 4, 4) or digits(text, zone, 2, 2)
    return ended(text, zone or any_of(text, end, b"z") or end)


cdef Py_ssize_t phone_or_zip(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t national = any_of(text, start, b"1-")
    return (
        ended(text, fields(text, national, b"33|33-44"))
        or ended(text, fields(text, national, b"33-44"))
        or ended(text, fields(text, start, b"33|33-44"))
        or ended(text, fields(text, start, b"33-44"))
        or ended(text, fields(text, start + (text.plain[start] == c"x"), b"11-44"))
        or ended(text, fields(text, start, b"55-44"))
    )


cdef Py_ssize_t number(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t groups = 0, end = ended(text, fields(text, start, b"12/12")), following
    if end and text.plain[end] != c"/":
        return end  # a fraction
    end = digits(text, start, 2, 4)
    if end and text.plain[end - 1] == c"0" and one_of(text, end, b"'s", NO_LETTER_OR_DIGIT):
        return end + 2  # a decade
    end = digits(text, start, 1, 20)
    while end and groups < 6 and among(text, end, b".,") and text.kinds[end + 1] & DIGIT:
        end, groups = digits(text, end + 1, 1, 20), groups + 1
    if one_of(text, end, UNITS, NO_LETTER_OR_DIGIT):
        return end
    end, groups = past_kind(text, start, DIGIT), 0
    while end > start:
        following = end + 1 if <Py_UCS4>text.plain[end] in ".,:٫٬" else any_of(text, end, b"\\/")
        if not (following and text.kinds[following] & DIGIT):
            break
        end, groups = past_kind(text, following, DIGIT), groups + 1
    if not groups:
        return 0
    end = one_of(text, end, b"st nd rd th s", NO_LETTER_OR_DIGIT) or end
    while text.plain[end] == PLAIN_MARK:
        end += 1
    return end


cdef Py_ssize_t dotted_word(Characters text, Py_ssize_t at) noexcept nogil:
    """Two to ten letters with periods between, as in U.S"""
    cdef Py_ssize_t letters = 0, end = 0
    while letters < 10 and is_letter(text, at):
        at, letters = at + 1 + (text.plain[at + 1] == PLAIN_MARK), letters + 1
        if text.plain[at] != c".":
            return at if letters > 1 and not in_word(text, at) else end
        if letters > 1 and not (in_word(text, at + 1) and in_word(text, at + 2)):
            end = at
        at += 1
    return end


cdef Py_ssize_t before_period(Characters text, Py_ssize_t start) noexcept nogil:
    """A space was left out after the period: Dr.Who, No.5, 1.Boil"""
    cdef Py_ssize_t end = any_of(text, start, LEADING_ABBREVIATIONS)
    if end and in_word(text, end):
        return end - 1
    end = any_of(text, digits(text, start, 1, 2), b".")
    return end - 1 if end and two_ascii_letters(text, end) else 0


cdef Py_ssize_t word(Characters text, Py_ssize_t at) noexcept nogil:
    cdef Py_ssize_t end
    while True:
        end = past_kind(text, at, IN_WORD)
        at = past_joint(text, end)
        if not (at and text.kinds[at] & IN_WORD):
            return end


cdef Py_ssize_t past_joint(Characters text, Py_ssize_t at) noexcept nogil:
    """What stays inside a word if letters or digits follow it."""
    cdef Py_UCS4 mark = text.plain[at]
    cdef Py_ssize_t end
    if mark in "&@·\u0f0b":
        return 0 if entity_end(text, at) else at + 1
    if mark == "'":
        return 0 if text.kinds[at + 1] & DIGIT else at + 1
    if mark == "_":  # at a word's edge it is Markdown's emphasis; inside, snake_case
        return past(text, at, b"_", 8)
    if mark == ".":
        end = one_of(text, at + 1, SENTENCE_STARTERS, NO_LETTER_OR_DIGIT)
        return 0 if end and not among(text, end, b"_.") else at + 1
    if mark == '"':
        return at + 1 if is_hebrew(text.plain[at - 1]) and is_hebrew(text.plain[at + 1]) else 0
    if mark == "*" and is_ascii_letter(text, at - 1):  # letters starred out
        end = past(text, at, b"*", 4)
        if is_ascii_letter(text, end):
            return 0 if in_word(text, end + 1 + is_ascii_letter(text, end + 1)) else end
    return any_of(text, at, b"\\/")


cdef inline bint two_ascii_letters(Characters text, Py_ssize_t at) noexcept nogil:
    return is_ascii_letter(text, at) and is_ascii_letter(text, at + 1)


cdef inline bint is_hebrew(uint32_t character) noexcept nogil:
    return 0x5D0 <= character <= 0x5EA


cdef Py_ssize_t emoticon(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end, mouth = start + (text.plain[start] == c">")
    cdef bint is_apart = not in_word(text, start - 1)
    if among(text, mouth, b":;="):
        mouth = past(text, mouth + 1, b"'-", 1)
        if text.plain[mouth] == c")":
            return past(text, mouth, b")", 9)
        end = past(text, mouth, b"(", 9)
        if end > mouth and not (in_word(text, end) or among(text, end, b"(\"'")):
            return end
    if is_apart and among(text, start, b":;="):
        end = past(text, start + 1, b"-", 1) + 1
        if among(text, end - 1, b"dpo/|]") and not (in_word(text, end) or text.plain[end] == c"/"):
            return end
    if is_apart and any_of(text, start, b"(:") and text.kinds[start + 2] & SPACE:
        return start + 2
    if text.plain[start] == c"^" or any_of(text, start, b"-_"):  # two eyes
        end = past(text, start + 1, b"_", 9)
        return end + 1 if text.plain[end] == text.plain[start] else 0
    end = any_of(text, start, b"<3")
    return 0 if in_word(text, end) or among(text, end, b".,") else end


cdef Py_ssize_t escape_or_arrow(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end = past(text, start, b"<", ANY_NUMBER)
    end -= end > start and among(text, end, b"-=")
    if end > start:
        return end
    return any_of(text, start, b"-lrb- -rrb- -lsb- -rsb- -lcb- -rcb- `` '' \\/ \\* -> => <- <= >=")


cdef Py_ssize_t ellipsis(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t dots = start, end
    while text.plain[dots] == ELLIPSIS_MARK:
        dots += 1
    end = past(text, dots, b".", ANY_NUMBER)
    if among(text, end, b"!?"):
        return dots - 1 if dots - start > 1 else 0
    return end if dots > start or end - start > 1 else 0


cdef Py_ssize_t marked_number(Characters text, Py_ssize_t start) noexcept nogil:
    """.5, '90s or +44"""
    if in_word(text, start - 1) or not text.kinds[start + 1] & DIGIT:
        return 0
    cdef Py_ssize_t end = past_kind(text, start + 1, DIGIT) if among(text, start, b".'+") else 0
    if text.plain[start] == c".":
        return 0 if among(text, start - 1, b".)") else end
    if text.plain[start] == c"'" and end == start + 3:
        end += text.plain[end] == c"s"
        return 0 if in_word(text, end) or text.plain[end] == c"'" else end
    if text.plain[start] == c"+":
        return 0 if in_word(text, end) or among(text, end, b".,") else end
    return 0


cdef Py_ssize_t stops(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end = start
    while among(text, end, b".!?") or text.plain[end] == ELLIPSIS_MARK:
        end += 1
    return end if end > start else 0


cdef Py_ssize_t marked_word(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end = start + 1
    if not in_word(text, start - 1):
        if among(text, start, b"@#"):
            return mention(text, start)
        if text.plain[start] == c".":
            return (
                one_of(text, end, b"doc docx pdf txt", NO_LETTER_OR_DIGIT)
                or one_of(text, end, DOMAINS, NO_LETTER_OR_DIGIT)
            )
        if end := one_of(text, start, CLIPPED_WORDS, NO_WORD_OR_APOSTROPHE):
            return end
    # After "U.S.", or already cut off.
    return one_of(text, start, b"'s 'm 'd 're 've 'll", NO_WORD_OR_APOSTROPHE)


cdef Py_ssize_t rule(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end = past(text, start, b"-=", ANY_NUMBER)
    if among(text, start, b"*_~`"):
        end = past_repeats(text, start)
    return end if end - start >= 3 else 0


cdef Py_ssize_t symbol(Characters text, Py_ssize_t start) noexcept nogil:
    if is_flag_half(text.plain[start]) and is_flag_half(text.plain[start + 1]):
        return start + 2
    return past_repeats(text, start) if among(text, start, b"-=*+$#>~_/\\") else start + 1


cdef inline bint is_flag_half(uint32_t character) noexcept nogil:
    return 0x1F1E6 <= character <= 0x1F1FF


cdef Py_ssize_t past_repeats(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end = start
    while text.plain[end] == text.plain[start]:
        end += 1
    return end
