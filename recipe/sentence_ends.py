"""python -m recipe.sentence_ends CORPORA

Learns from untagged text what each word says about a period beside it, after Kiss and Strunk's
Punkt. Punkt lists the abbreviations that it saw, but a new genre brings its own. So this lists the
short words that are none, and the splitter suspects the rest.
"""

import argparse
import gzip
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

LONGEST_ABBREVIATION = 5  # letters; boundaries.pyx has the same
LONGEST_UNIT = 4
LEAST_COUNT = 5
_WORD = re.compile(r"(?<![\w'’.-])[A-Za-z]+(?![\w-]|\.\w)")
_CAPITAL_LETTER = re.compile(r" [B-HJ-Z](\.|(?=[ ,]))")  # A and I are words
_OUTPUT = Path(__file__).parents[1] / "src" / "hmmtag" / "data" / "en-sentence-ends.txt"


@dataclass
class WordCounts:
    """Each is by the word in lower case."""

    before_period: Counter[str] = field(default_factory=Counter)
    after_number: Counter[str] = field(default_factory=Counter)
    total: Counter[str] = field(default_factory=Counter)
    lower_case: Counter[str] = field(default_factory=Counter)
    capital_first: Counter[str] = field(default_factory=Counter)  # in a paragraph, or after a stop
    capital_inside: Counter[str] = field(default_factory=Counter)  # after a word in lower case
    before_letter: Counter[str] = field(default_factory=Counter)  # "vitamin C is"
    before_initial: Counter[str] = field(default_factory=Counter)  # "by J."

    def add(self, paragraph: str) -> None:
        for match in _WORD.finditer(paragraph):
            form, (start, end) = match[0], match.span()
            word, before = form.lower(), paragraph[max(start - 2, 0) : start]
            self.total[word] += 1
            if paragraph.startswith(".", end):
                self.before_period[word] += 1
            if before.endswith(" ") and before[0].isnumeric():
                self.after_number[word] += 1
            if form.islower():
                self.lower_case[word] += 1
            elif form.istitle() and before in ("", ". ", "? ", "! "):
                self.capital_first[word] += 1
            elif form.istitle() and before.endswith(" ") and before[0].islower():
                self.capital_inside[word] += 1
            if letter := _CAPITAL_LETTER.match(paragraph, end):
                (self.before_initial if letter[1] else self.before_letter)[word] += 1

    def is_whole_word(self, word: str) -> bool:
        """It is frequent, above all at a sentence's end, and often stands without a period.

        The shorter a word, the likelier that some genre abbreviates another to it. So each letter
        less takes ten times the evidence, like Punkt's length penalty.
        """
        spare_letters = LONGEST_ABBREVIATION - len(word)
        total, closing = self.total[word], self.before_period[word]
        if spare_letters < 0 or self.is_unit(word) or closing > 0.75 * total:
            return False
        least: int = 3 * 10**spare_letters
        return total + 10 * closing >= least

    def is_unit(self, word: str) -> bool:
        times = self.after_number[word]
        return len(word) <= LONGEST_UNIT and times >= LEAST_COUNT and 2 * times > self.total[word]

    def is_common_word(self, word: str) -> bool:
        """Punkt's orthographic test: its capital is better explained by a sentence's start."""
        inside = self.capital_inside[word]
        is_lower = self.lower_case[word] >= LEAST_COUNT + 10 * inside
        return is_lower and self.capital_first[word] > inside

    def is_opening_word(self, word: str) -> bool:
        """Punkt's frequent sentence starters: a capital on one has hardly any other cause."""
        least = 10 * LEAST_COUNT + 20 * self.capital_inside[word]
        return self.is_common_word(word) and self.capital_first[word] >= least

    def takes_letter(self, word: str) -> bool:
        """A collocation such as "vitamin C", whose letter is no initial."""
        times = self.before_letter[word]
        is_usual = times >= LEAST_COUNT and 50 * times > self.total[word]
        is_name = 2 * self.lower_case[word] < self.total[word]
        return is_usual and not is_name and times > self.before_initial[word]


def learn(paragraphs: Iterable[str]) -> dict[str, list[str]]:
    """The words of each class that boundaries.pyx asks about."""
    counts = WordCounts()
    for paragraph in paragraphs:
        counts.add(paragraph)
    words = sorted(word for word in counts.total if len(word) > 1)
    return {
        "whole": [*filter(counts.is_whole_word, words)],
        "common": [*filter(counts.is_common_word, words)],
        "opening": [*filter(counts.is_opening_word, words)],
        "lettered": [*filter(counts.takes_letter, words)],
        "unit": [*filter(counts.is_unit, words)],
    }


def learned_file(corpora: Path) -> str:
    """A line for each class: its name, and then its words."""
    paths = sorted((corpora / "english-text").glob("*.txt.gz"))
    texts = (gzip.decompress(path.read_bytes()).decode() for path in paths)
    classes = learn(line for text in texts for line in text.splitlines())
    return "".join(f"{' '.join([name, *words])}\n" for name, words in classes.items())


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--output", type=Path, default=_OUTPUT)
    asked = parser.parse_args()
    if not any((asked.corpora / "english-text").glob("*.txt.gz")):
        parser.error(f"{asked.corpora} has no english-text/*.txt.gz. See docs/english-models.md.")
    asked.output.write_bytes(learned_file(asked.corpora).encode())


if __name__ == "__main__":
    main()
