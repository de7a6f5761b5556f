"""The names of a table's columns: which of them we know, and finding one that the user gave."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from hmmtag.errors import DataError, listed, shown
from hmmtag.io.source import FIELD_NAMES, lazy_regex

SAMPLE_ROWS = 100
NUMBER = lazy_regex(r"[-+]?\d+([.,]\d+)?")
VALUE = lazy_regex(r"[-+]?\d[\d.,:/ TZ+-]*|(?i:true|false)")  # a number, a date or a flag
# Header cells, in lower case and with only their letters.
_WORD_NAME = lazy_regex(r"(word|token|form|wordform|wort|mot|palabra|parola)s?|text|orth")
_TAG_NAME = lazy_regex(r"([uxc]?pos|gold)?(tag|label)s?|[uxc]?pos|partofspeech|wortart|etiqueta")
_SENTENCE_NAME = lazy_regex(r"(sentence|sent|satz)(id|idx|index|no|nr|num|number)?|sid")
_NAME = lazy_regex(r"[^\W\d]([\w#/()%:.-]*[\w#)%?])?( [\w#/()%:-]+){0,2}")
_TEXT_NAME = lazy_regex(
    r"(\w+[ _])?(text|review|comment|body|content|message|tweet|sentence|title|description|query)s?"
)
_UNSPACED = lazy_regex("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]{3}")


def filled(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def letters(cell: str) -> str:
    return "".join(filter(str.isalpha, cell.lower()))


def named_columns(header: Sequence[str]) -> list[int | None]:
    """Which columns the header names as the word's, the tag's and the sentence id's."""
    return [
        next((at for at, cell in enumerate(header) if name.fullmatch(letters(cell))), None)
        for name in (_WORD_NAME, _TAG_NAME, _SENTENCE_NAME)
    ]


def is_header(cells: Sequence[str]) -> bool:
    """Of a corpus. It names two of the word, the tag and the sentence, or is one that we wrote."""
    is_of_fields = len({*cells}) > 1 and "word" in cells and {*cells} <= {*FIELD_NAMES}
    return is_of_fields or named_columns(cells).count(None) < 2


def is_known_header(cells: Sequence[str]) -> bool:
    return is_header(cells) or any(map(is_text_name, cells))


def is_ours(header: Sequence[str]) -> bool:
    """Whether we wrote the table, so that some cells have a guard against running as a formula."""
    own = {name.lower() for name in header}
    return any(
        own >= {*written.split()}
        for written in ("sentence word start", "lemmas words", "match lemma")
    )


def is_text_name(name: str) -> bool:
    return bool(_TEXT_NAME.fullmatch(name.lower()))


def are_names(cells: list[str]) -> bool:
    """pandas leaves the name of its index empty."""
    names = [cell.strip() for cell in cells if cell]
    are_distinct = len(set(names)) == len(names) > 0
    return are_distinct and all(len(name) < 40 and _NAME.fullmatch(name) for name in names)


def no_such_column(source: str, name: str, names: Sequence[str]) -> DataError:
    return DataError(f"there is no column {shown(name)}. The columns are {listed(names)}.", source)


def position_of(name: str, names: Sequence[str]) -> int | None:
    """Spaces and case count only where they tell two columns apart."""
    for spell in (str, lambda text: text.strip().casefold()):
        if spell(name) in (spelled := [*map(spell, names)]):
            return spelled.index(spell(name))
    return None


def distinct(names: Sequence[str]) -> list[str]:
    """As pandas has it, a second note becomes note.1."""
    taken, uses, renamed = {*names}, Counter[str](), []
    for name in names:
        own = name
        while uses[name] and own in taken:
            own, uses[name] = f"{name}.{uses[name]}", uses[name] + 1
        uses[name] = uses[name] or 1
        taken.add(own)
        renamed.append(own)
    return renamed


def column_at(name: str, names: Sequence[str], source: str) -> int:
    """A number counts from 1, unless a column has it for a name."""
    if (found := position_of(name, names)) is not None:
        return found
    if not 0 < as_number(name) <= len(names):
        raise no_such_column(source, name, names)
    return as_number(name) - 1


def as_number(name: str) -> int:
    return int(name) if name.isdecimal() and len(name) < 9 else 0


def wordiest(sample: Mapping[str, Iterable[object]]) -> str:
    """The column most likely to hold the texts."""

    def weight(name: str) -> float:
        cells = [cell for cell in sample[name] if not VALUE.fullmatch(str(cell))]
        return words_in(cells) + is_text_name(name.rpartition(".")[2])

    return max(sample, key=weight)


def words_in(cells: Iterable[object]) -> float:
    """On average. In a script without spaces, three characters count as a word."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell.strip()]
    unspaced = [0 if text.isascii() else len(_UNSPACED.findall(text)) for text in texts]
    return sum(map(max, (len(text.split()) for text in texts), unspaced)) / max(len(texts), 1)
