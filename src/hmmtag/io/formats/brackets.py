"""Penn Treebank trees. Only the leaves are read, and empty elements (-NONE-) are dropped."""

from collections.abc import Iterable, Iterator

from hmmtag.core.limits import MAX_BRACKET_DEPTH
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, shown
from hmmtag.io.decoding import numbered_lines
from hmmtag.io.formats.heuristics import is_markup
from hmmtag.io.source import Reading, lazy_regex

# A whole leaf on one line is the usual case, and is matched in one step.
_PART = lazy_regex(r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)|[()]|[^\s()]+")
_TREE = lazy_regex(r"\(\s*(\(\s*)?[A-Z][^\s()]*\s*\(\s*[^\s()a-z]+[\s(]")
_WRAPPED_TREE = lazy_regex(r"\(\s*\([A-Z][^\s()a-z]*\s")
_ANY_TREE = lazy_regex(r"\(\s*([^\s()/_]+\s*)?\(|\([^\s()/_]+ [^\s()]+\)")
_LEAF = lazy_regex(r"\([^\s()a-z]+\s+[^\s()]+\s*\)")
_ANY_LEAF = lazy_regex(r"\([^()]*\)")
_LEMMA_LEAF = lazy_regex(r"\(\s*[^\s()]+\s+([^\s()]+)\s+([^\s()]+)\s*\)")
_COMMENTS = ("*x*", "#", "%%", ";;")


def resembles(lines: list[str], tagged: bool) -> bool:
    text = " ".join(line for line in lines if not line.startswith(_COMMENTS))
    if text.startswith("(") and _has_lemmas(text) and len(_LEMMA_LEAF.findall(text)) > 1:
        return 8 * len(_LEMMA_LEAF.findall(text)) > len(text.split())
    if _WRAPPED_TREE.match(text) or (tagged and _ANY_TREE.match(text)):
        return True
    # In a tree, every word sits in a bracket of its own; in prose, few do.
    return bool(_TREE.match(text)) and 10 * len(_LEAF.findall(text)) > len(text.split())


def _has_lemmas(text: str) -> bool:
    """Whether leaves are (TAG word lemma)."""
    found = _LEMMA_LEAF.findall(text)
    alike = sum(word[0].lower() == lemma[0].lower() for word, lemma in found)
    return 2 * alike > len(found) and 2 * len(found) > len(_ANY_LEAF.findall(text))


class _Tree:
    """The leaves of the tree being read."""

    def __init__(self, reading: Reading, line: int, most_atoms: int) -> None:
        self.reading, self.line, self.most_atoms = reading, line, most_atoms
        self.words: list[str] = []
        self.tags: list[str] = []
        self.lines: list[int] = []
        self.depth = 0
        self.atoms: list[str] | None = None  # what follows the last "(", until another bracket
        self.fault: DataError | None = None

    def add_leaf(self, tag: str, word: str, line: int) -> None:
        if self.atoms and len(self.atoms) > 1:
            self.fail_on(self.atoms[1], line)
        self.atoms = None
        if tag != "-NONE-":
            self.words.append(word)
            self.tags.append(tag)
            self.lines.append(line)
            self.reading.check_length(len(self.words), self.line)

    def add(self, part: str, line: int) -> None:
        atoms = self.atoms
        if part == "(":
            if atoms and len(atoms) > 1:
                self.fail_on(atoms[1], line)
            self.depth, self.atoms = self.depth + 1, []
            if self.depth > MAX_BRACKET_DEPTH:
                cause = f"brackets nested more than {MAX_BRACKET_DEPTH:,} deep. Is a ) missing?"
                raise self.reading.error(cause, line)
        elif part == ")":
            self.depth, self.atoms = self.depth - 1, None
            if self.depth < 0:
                self.fail("a ) that closes nothing.", line)
            elif atoms and len(atoms) >= 2:
                self.add_leaf(atoms[0], atoms[1], line)
            elif atoms:
                self.fail_on(atoms[0], line)
        elif atoms is None or len(atoms) == self.most_atoms:
            self.fail_on(part, line)
        else:
            atoms.append(part)

    def fail(self, cause: str, line: int) -> None:
        self.fault = self.fault or self.reading.error(cause, line)

    def fail_on(self, atom: str, line: int) -> None:
        self.fail(f"{shown(atom)} is not in a leaf of the form (TAG word).", line)

    def finish(self) -> Iterator[Sentence]:
        if self.depth > 0:
            self.fail("the tree that starts here is never closed. Add the missing ).", self.line)
        self.reading.check_words(self.words, self.line)
        if self.fault:
            self.reading.reject(self.fault)
        elif self.words:
            yield Sentence(self.words, self.tags, self.reading.source, self.line, lines=self.lines)


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    # Where trees are indented or a line each, a "(" in the margin starts one, whatever came
    # before: a missing ")" then costs one sentence and not the rest of the file.
    margins_start_trees = _margins_start_trees(reading.head)
    tree, most_atoms = None, 2 + _has_lemmas(reading.head)
    for number, line in numbered_lines(chunks, reading):
        if tree is None and (line.startswith(_COMMENTS) or is_markup(line.strip())):
            continue
        if tree and margins_start_trees and line.startswith("("):
            yield from tree.finish()
            tree = None
        for part in _PART.finditer(line):
            tree = tree or _Tree(reading, number, most_atoms)
            if part[1]:
                tree.add_leaf(part[1], part[2], number)
            else:
                tree.add(part[0], number)
            if tree.depth <= 0 and not (tree.fault and margins_start_trees):
                yield from tree.finish()
                tree = None
    if tree:
        yield from tree.finish()


def _margins_start_trees(head: str) -> bool:
    lines = [line for line in head.split("\n") if line.strip()]
    indented = any(line[0].isspace() and line.lstrip()[0] == "(" for line in lines)
    roots = {line[:3] for line in lines if line.startswith("(")}
    return indented or len(roots) == 1
