"""A form in another case, without the GIL for all but a few letters."""

cimport cython
from libc.stdint cimport uint32_t

from hmmtag.core.fingerprint cimport is_decimal, is_lower, is_upper, to_lower, to_upper
from hmmtag.core.text cimport append_str, as_str, discard, room_for


cdef Capitals capitalisation(Text form) noexcept nogil:
    """A capital after a hyphen starts a word, as in Well-Known. With a digit, a word is a code
    whose case matters, as Foxp3 is."""
    cdef bint has_lower = False, has_inner_capital = False, has_digit = False
    cdef Py_ssize_t index
    for index in range(form.size):
        has_lower |= is_lower(form.data[index])
        has_digit |= is_decimal(form.data[index])
        if index and form.data[index - 1] != c"-":
            has_inner_capital |= is_upper(form.data[index])
    if has_inner_capital:
        return MIXED if has_lower else ALL_CAPITALS
    if form.size and is_upper(form.data[0]):
        return MIXED if has_digit else CAPITAL_FIRST
    return LOWER_FIRST if form.size and is_lower(form.data[0]) else UNCASED


@cython.final
cdef class Casings:
    """One form in each `Case`, made when it is first asked for. For one thread."""

    def __init__(self, bint dotless):
        self.dotless = dotless

    def __dealloc__(self):
        for case in range(CASE_COUNT):
            discard(self.made + <int>case)

    cdef int letter_by_letter(self, Case case, CodePoints* made) except -1 nogil:
        """False for the letters whose other case is longer, or depends on what follows."""
        cdef uint32_t* out = room_for(made, self.form.size)
        cdef uint32_t letter = self.form.data[0]
        cdef Py_ssize_t index
        if case == CAPITALISED and (
            letter in (0xDF, 0x149, 0x390, 0x3B0, 0x587) or 0x1C4 <= letter <= 0x1F3  # ß, ǆ
            or 0x1E96 <= letter <= 0x1E9A or 0x1F50 <= letter <= 0x1FFC or 0xFB00 <= letter < 0xFB18
        ):
            return False
        for index in range(self.form.size):
            letter = self.form.data[index]
            if letter == 0x3A3:  # Σ
                return False
            if letter == c"I" and self.dotless:
                out[index] = 0x131
            elif letter < 128:
                out[index] = letter + 32 * (65 <= letter <= 90)
            else:
                out[index] = to_lower(letter)
        # Georgian has capitals, but does not start a word with one.
        if case == CAPITALISED and not 0x10D0 <= self.form.data[0] <= 0x10FF:
            out[0] = to_upper(self.form.data[0])
        made.size = self.form.size
        return True

    cdef int in_python(self, Case case, CodePoints* made) except -1 with gil:
        form = as_str(self.form)
        first, rest = (form[:1].title(), form[1:]) if case == CAPITALISED else ("", form)
        rest = (rest.replace("I", "ı") if self.dotless else rest).replace("İ", "i")
        return append_str(made, first + rest.lower())
