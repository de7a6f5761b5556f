"""A treebank as training needs it: each sentence's words, and the tokens that they came from."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError
from hmmtag.io.formats.conllu import read_all_columns, spaced_tokens
from hmmtag.tokenize.learned.tokeniser import GoldToken
from hmmtag.tokenize.multiwords import Fused


class Row(NamedTuple):
    form: str
    upos: str
    xpos: str
    feats: str
    lemma: str

    @property
    def morph(self) -> str:
        return f"{self.upos}|{self.feats}"


class Example(NamedTuple):
    """One sentence. It has no tokens if its file did not show how it was spaced."""

    rows: list[Row]
    tokens: Sequence[GoldToken] = ()
    splits: Sequence[Fused] = ()  # each token with its words


class Treebank(NamedTuple):
    name: str
    sentences: list[Example]
    weight: float = 1

    @classmethod
    def read(cls, sentences: Iterable[Sentence], name: str, is_main: bool = True) -> "Treebank":
        """Beside the main treebank, a corpus with only tags will do."""
        examples = []
        shared: dict[Row, Row] = {}  # most rows repeat, and a large treebank then fits in memory
        known: dict[tuple[object, ...], tuple[GoldToken, Fused]] = {}
        for sentence in sentences:
            rows = [shared.setdefault(row, row) for row in rows_of(sentence, is_main)]
            tokens, at = [], 0
            for text, size, space_after in spaced_tokens(sentence) if sentence.rows else ():
                parts, at = rows[at : at + size], at + size
                if (key := (text, space_after, *parts)) not in known:
                    is_finite = any(
                        "Mood=" in row.feats or "VerbForm=Fin" in row.feats for row in parts
                    )
                    fused = text, tuple(row.form for row in parts)
                    known[key] = GoldToken(text, space_after, parts[0].upos, is_finite), fused
                tokens.append(known[key])
            examples.append(Example(rows, *zip(*tokens, strict=True)))
        treebank = cls(name, examples)
        if 2 * sum(row.form != "_" for row in treebank.words()) <= treebank.size:
            cause = "the treebank has no words: its text is missing, or withheld as _."
            raise DataError(cause, name)
        return treebank

    def words(self) -> Iterator[Row]:
        return (row for sentence in self.sentences for row in sentence.rows)

    @property
    def size(self) -> int:
        return sum(len(sentence.rows) for sentence in self.sentences)

    def has(self, column: str) -> bool:
        return any(getattr(row, column) != "_" for row in self.words())

    def in_the_manner_of(self, main: "Treebank") -> "Treebank":
        """This one, giving way to the main treebank's conventions.

        A word that the main one has with the same upos gets one of its analyses there, the most
        similar. Any other word loses the features that the main one never gives to its upos.
        """
        analyses = defaultdict[tuple[str, str], list[Row]](list)
        names = defaultdict[str, set[str]](set)
        for row, _ in Counter(main.words()).most_common():
            analyses[row.form.lower(), row.upos].append(row)
            names[row.upos].update(each.partition("=")[0] for each in row.feats.split("|"))

        def conformed(row: Row) -> Row:
            feats = row.feats.split("|")
            if known := analyses.get((row.form.lower(), row.upos)):
                closest = max(known, key=lambda own: len({*own.feats.split("|")} & {*feats}))
                return closest._replace(form=row.form)
            kept = [each for each in feats if each.partition("=")[0] in names[row.upos]]
            return row._replace(feats="|".join(kept) or "_")

        new = {row: conformed(row) for row in set(self.words())}
        return self._replace(
            sentences=[own._replace(rows=[new[row] for row in own.rows]) for own in self.sentences]
        )


def rows_of(sentence: Sentence, needs_columns: bool = True) -> list[Row]:
    read_all_columns(sentence)
    columns = sentence.tags, sentence.xpos, sentence.feats, sentence.lemmas
    if needs_columns and not all(columns):
        cause = "a whole-text model needs lemmas, xpos or features, and this has only tags."
        raise sentence.error(0, f"{cause} Leave out --column all.")
    blank = ["_"] * len(sentence.words)
    return list(map(Row, sentence.words, *(column or blank for column in columns)))
