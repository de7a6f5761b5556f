"""Whether the second halves of some pairs are tags, or just more words."""

import re
from enum import Enum

PENN_TAG = (
    r"CC|CD|DT|EX|FW|IN|JJ[RS]?|LS|MD|NNP?S?|PDT|POS|PRP\$?|RB[RS]?|RP|SYM|TO|UH|VB[DGNPZ]?"
    r"|WDT|WP\$?|WRB"
)
UNIVERSAL_TAG = r"AD[JPV]|AUX|[CS]CONJ|DET|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SYM|VERB|X"
_FAMILIAR = re.compile(rf"({PENN_TAG}|{UNIVERSAL_TAG})(\|.*)?")
# In a line. X is left out, because prose has it too.
FAMILIAR_TAG = re.compile(rf"(?<=\S[\s/_,;|])(?!X\b)({PENN_TAG}|{UNIVERSAL_TAG})(?![^\s,;|])")
# The Brown Corpus has lower-case tags. These few are common and are not words.
_BROWN = re.compile(r"(nn|np|jj|vb|rb|pp)[a-z$]?(-[a-z]{2})*")
_CAPITALS = re.compile(r"[A-Z$-][A-Z\d$*+()-]*([|:_].*)?|[^\w\s]{1,2}|\$[.,(]")


class Verdict(Enum):
    TAGS = 1
    UNSURE = 2
    WORDS = 3


def familiar_share(cells: list[str]) -> float:
    """The share that are Penn or Universal Dependencies tags."""
    return sum(bool(_FAMILIAR.fullmatch(cell)) for cell in cells) / max(len(cells), 1)


def is_punctuation(word: str) -> bool:
    return word in (".", ",", "!", "?", "。", "।")


def judge(pairs: list[tuple[str, str]]) -> Verdict:
    """Tell `dog/NN` from `and/or`, `TCP/IP` and `snake_case`."""
    tags = [tag for _, tag in pairs]
    count = len(pairs)
    lower_words = sum(word != word.upper() for word, _ in pairs)
    if familiar_share(tags) >= 0.5 and (count > 1 or lower_words):
        return Verdict.TAGS
    if count < 2:
        return Verdict.WORDS
    if 5 * sum(bool(_BROWN.fullmatch(tag)) for tag in tags) >= count:
        return Verdict.TAGS
    repeated = len(set(pairs)) >= 6 and 4 <= 2 * len(set(tags)) <= len(set(pairs))
    punctuated = any(is_punctuation(word) for word, _ in pairs)
    capitals = sum(map(bool, map(_CAPITALS.fullmatch, tags))) >= 0.9 * count
    if (capitals and 2 * lower_words >= count) or (punctuated and (repeated or capitals)):
        return Verdict.TAGS
    return Verdict.UNSURE if repeated or punctuated else Verdict.WORDS
