"""What WordNet says about English word forms, in Penn tags."""

import csv
import gzip
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

_VOWEL_THEN_CONSONANT = re.compile(r"(^|[^aeiou]|qu)[aeiou][^aeiouwxy]$")
# Adjectives of two syllables that take -er: sweaty, remote, polite, severe, narrow, clever, stupid.
_COMPARED_BY_SUFFIX = re.compile(r"(y|ote|ite|ute|ere|ure|ense|ow|er|id|ome|iet|ound)$")


def read_table(path: Path) -> Iterator[list[str]]:
    with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
        rows = csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        next(rows)
        yield from rows


def with_s(lemma: str) -> list[str]:
    if re.search(r"[^aeiou]y$", lemma):
        return [lemma[:-1] + "ies"]
    if re.search(r"(s|x|z|ch|sh)$", lemma):
        return [lemma + "es"]
    return [lemma + "s", lemma + "es"] if re.search(r"[^aeiou]o$", lemma) else [lemma + "s"]


def with_ending(lemma: str, ending: str) -> list[str]:
    """The regular spellings of a lemma with -ed, -ing, -er or -est."""
    if lemma.endswith("e"):
        if ending == "ing" and lemma.endswith("ie"):
            return [lemma[:-2] + "ying"]
        keeps_e = ending == "ing" and lemma.endswith(("ee", "oe", "ye"))
        return [lemma + ending if keeps_e else lemma[:-1] + ending]
    if ending != "ing" and re.search(r"[^aeiou]y$", lemma):
        return [lemma[:-1] + "i" + ending]
    if _VOWEL_THEN_CONSONANT.search(lemma):
        doubled = lemma + lemma[-1] + ending
        # In a longer word it is the stress that decides, and WordNet does not give it.
        return [doubled] if _syllables(lemma) == 1 else [doubled, lemma + ending]
    return [lemma + ending]


def _syllables(word: str) -> int:
    return len(re.findall(r"[aeiouy]+", word.removesuffix("e")))


def inflections(lemma: str, word_class: str, irregular: list[str]) -> Iterator[tuple[str, str]]:
    """(form, Penn tag) for a lemma of one word."""
    if word_class == "n":
        singular, plural = ("NN", "NNS") if lemma.islower() else ("NNP", "NNPS")
        yield lemma, singular
        if lemma.endswith("man"):
            irregular = [*irregular, lemma[:-3] + "men"]
        yield from ((form, plural) for form in with_s(lemma) + irregular)
    elif word_class == "v":
        yield from ((lemma, tag) for tag in ("VB", "VBP"))
        yield from ((form, "VBZ") for form in with_s(lemma))
        yield from ((form, "VBG") for form in with_ending(lemma, "ing"))
        past = [form for form in irregular if not form.endswith(("ing", "s"))]
        for form in past + with_ending(lemma, "ed"):
            yield from ((form, tag) for tag in ("VBD", "VBN"))
    else:
        plain = "JJ" if word_class == "a" else "RB"
        yield lemma, plain
        yield from ((form, plain + ("S" if form.endswith("st") else "R")) for form in irregular)
        if word_class == "a" and _syllables(lemma) <= 1 + bool(_COMPARED_BY_SUFFIX.search(lemma)):
            yield from ((form, "JJR") for form in with_ending(lemma, "er"))
            yield from ((form, "JJS") for form in with_ending(lemma, "est"))


def read_forms(corpora: Path) -> dict[str, dict[str, int]]:
    """form -> Penn tag -> the number of senses behind it."""
    forms: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for lemma, word_class, senses, irregular in read_table(corpora / "wordnet-lemmas.tsv.gz"):
        if " " not in lemma:
            listed = [form for form in irregular.split("|") if form and " " not in form]
            for form, tag in set(inflections(lemma, word_class, listed)):
                forms[form][tag] += int(senses)
    return {form: dict(tags) for form, tags in forms.items()}


def read_irregular_forms(corpora: Path) -> dict[tuple[str, str], list[str]]:
    """(lemma, class) -> its irregular forms."""
    rows = read_table(corpora / "wordnet-lemmas.tsv.gz")
    return {(row[0], row[1]): row[3].split("|") for row in rows if row[3]}
