# HTML's tags and entities, each of which is one token.

from hmmtag.tokenize.english.characters cimport DIGIT, INVISIBLE, SPACE, Characters
from hmmtag.tokenize.english.matching cimport (
    NO_LETTER_OR_DIGIT, among, any_of, is_ascii_letter, one_of, past,
)

cdef enum Role:  # from CLOSING on, it stays with the sentence before it
    NO_MARKUP
    ENTITY
    OPENING
    BLOCK_START
    CLOSING
    LINE_BREAK
    BLOCK_END

cdef enum:
    LONGEST_TAG = 500


cdef struct Markup:
    Role role
    Py_ssize_t end  # or for NO_MARKUP, the place that ruled it out


cdef inline Markup markup_at(Characters text, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t end
    if text.plain[start] == c"<":
        return tag_at(text, start)
    if end := entity_end(text, start):
        return Markup(CLOSING if any_of(text, start + 1, b"nbsp; rdquo; raquo;") else ENTITY, end)
    return Markup(NO_MARKUP, start)


cdef inline Py_ssize_t entity_end(Characters text, Py_ssize_t start) noexcept nogil:
    """&amp; &#39; &#x27;"""
    cdef Py_ssize_t first = start + 1, end
    if text.plain[start] != c"&":
        return 0
    if text.plain[first] == c"#":
        end = past(text, first + 1, b"x0123456789abcdef", 7)
    else:
        end = past(text, first, b"abcdefghijklmnopqrstuvwxyz", 8)
        end = past(text, end, b"0123456789", 2) if end > first + 1 else first
    return end + 1 if end > first + 1 and text.plain[end] == c";" else 0


cdef inline Markup tag_at(Characters text, Py_ssize_t start) noexcept nogil:
    """A tag stays on one line. What follows its name must hold a =, or x<y and z>w would be one."""
    cdef Py_ssize_t name = past(text, start + 1, b"/!?", 1), end = name, name_end
    cdef bint has_values = among(text, start + 1, b"!?")
    if not (is_ascii_letter(text, name) or has_values and text.plain[name] == c"-"):
        return Markup(NO_MARKUP, name)
    while end - start < LONGEST_TAG and (
        is_ascii_letter(text, end) or text.kinds[end] & DIGIT or among(text, end, b"-_:")
    ):
        end += 1
    name_end = end
    while text.plain[name_end] == c" " and end - start < LONGEST_TAG:
        if among(text, end, b"<>"):
            break
        if text.kinds[end] & SPACE and (
            text.plain[end] != c" " or text.kinds[end] & INVISIBLE or text.kinds[end - 1] & SPACE
        ):
            return Markup(NO_MARKUP, end)
        has_values |= text.plain[end] == c"="
        end += 1
    if not has_values and end > past(text, past(text, name_end, b" ", 1), b"/", 1):
        return Markup(NO_MARKUP, end)
    end += end == name_end and text.plain[end] == c"/"
    if text.plain[end] != c">":
        return Markup(NO_MARKUP, end)
    return Markup(
        role_of(text, name, among(text, name - 1, b"/!"), text.plain[end - 1] == c"/"), end + 1
    )


cdef inline Role role_of(
    Characters text, Py_ssize_t name, bint closes, bint is_empty
) noexcept nogil:
    if one_of(text, name, b"br", NO_LETTER_OR_DIGIT):
        return LINE_BREAK
    if one_of(
        text, name, b"p div li ul ol h1 h2 h3 h4 h5 h6 td th tr table title blockquote pre",
        NO_LETTER_OR_DIGIT,
    ):
        return BLOCK_END if closes else BLOCK_START
    return CLOSING if closes or is_empty else OPENING
