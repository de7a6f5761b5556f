"""The edit that turns a form into its lemma."""

from typing import NamedTuple

KEEP, LOWER, CAPITALISE = "keep", "lower", "capitalise"


class Edit(NamedTuple):
    """Change the case, drop a start, and change the end. German gesagt to sagen is
    (keep, "ge", "t", "en")."""

    case: str
    old_start: str
    old_end: str
    new_end: str

    def apply(self, form: str, dotless: bool) -> str | None:
        """None where it does not fit."""
        form = recased(form, self.case, dotless)
        end = len(form) - len(self.old_end)
        if end < len(self.old_start) or not (
            form.startswith(self.old_start) and form.endswith(self.old_end)
        ):
            return None
        return form[len(self.old_start) : end] + self.new_end


def lower(text: str, dotless: bool) -> str:
    """`dotless`: the language pairs I with ı, as Turkish does."""
    return (text.replace("I", "ı") if dotless else text).replace("İ", "i").lower()


def recased(form: str, case: str, dotless: bool) -> str:
    if case == KEEP:
        return form
    return lower(form, dotless) if case == LOWER else form[:1].upper() + lower(form[1:], dotless)


def edit_between(form: str, lemma: str, dotless: bool) -> Edit:
    """A lemma in lower case gets LOWER even from a form that was so, which then serves for both."""
    case = KEEP
    if lemma == lower(lemma, dotless):
        case = LOWER
    elif lemma == recased(lemma, CAPITALISE, dotless):
        case = CAPITALISE
    form = recased(form, case, dotless)
    # The longest stretch that they share, of those that start within a prefix's length.
    skipped, size = 0, shared_start(form, lemma)
    if size < 3:
        for start in range(1, min(len(form), 7)):
            if (found := shared_start(form[start:], lemma)) > max(size, 2):
                skipped, size = start, found
    return Edit(case, form[:skipped], form[skipped + size :], lemma[size:])


def shared_start(first: str, second: str) -> int:
    size = 0
    for one, other in zip(first, second, strict=False):
        if one != other:
            break
        size += 1
    return size
