"""Whether a hyphen at the end of a line belongs to the word, as text from a PDF needs to know."""

import re
import unicodedata

from hmmtag.core.lexicon import Lexicon
from hmmtag.core.spelling import Spelling

_HALVES = r"(.*?)([^\W\d_]*)([-\u00ad\u2010\u2011])\s+(.*)"
_TOKENS_A_SLIP = 3_000_000  # a corpus has about one "longterm" in so many


def hyphen_of(lexicon: Lexicon, broken: str) -> str | None:
    """What stands between the halves of "com-\\npanies" on one line: nothing, or the hyphen. None
    for two words, as in "pre-\\nand post-war"."""
    if not (match := re.fullmatch(_HALVES, broken)):
        return None
    before, left, hyphen, right = match.groups()
    if hyphen == "\u00ad":
        return ""
    if not (left or before[-1].isdigit()):
        return hyphen if unicodedata.category(before[-1])[0] == "M" else None  # or it is a dash
    right = Spelling(False).of_word(right)

    def count(word: str) -> float:
        casings = {word, word.lower(), word.capitalize()}
        known = (form for form in casings if form in lexicon.vocabulary)
        return sum(count for form in known for count in lexicon.tag_counts(form).values())

    is_address = any(mark in before for mark in "/@")
    if len(left) < 2 or is_address or (right[0].isupper() and not left.isupper()):
        return hyphen
    is_compound = count(left) > 0 and count(right) + count(f"-{right}") > 0
    joined, hyphenated = count(left + right), count(f"{left}-{right}")
    if joined > hyphenated + is_compound * lexicon.tag_totals.sum() / _TOKENS_A_SLIP:
        return ""
    if not hyphenated and (form := lexicon.vocabulary.find(right)) is not None:
        is_conjunction = lexicon.tags[lexicon.commonest_tags[form]] in ("CCONJ", "CC")
        if is_conjunction:
            return None
    return hyphen if hyphenated or is_compound else ""
