"""What a CoNLL-U sentence holds besides its words and one column of tags."""

from typing import NamedTuple

from hmmtag.core.sentence import Sentence
from hmmtag.io.formats.conllu import FEATS, FORM, LEMMA, MISC, XPOS


class SurfaceToken(NamedTuple):
    form: str
    words: int
    space_after: bool


def surface_tokens(sentence: Sentence) -> list[SurfaceToken]:
    """The tokens as they stand in the text. Between them they hold each word once."""
    if not sentence.rows:
        whole = [SurfaceToken(word, 1, True) for word in sentence.words]
        for first, (form, count) in reversed((sentence.fused or {}).items()):
            whole[first : first + count] = [SurfaceToken(form, count, True)]
        return whole
    tokens: list[SurfaceToken] = []
    fused, last = None, 0.0  # the row of the multiword token that is open, and its last word's ID
    for cells in _cells(sentence.rows):
        if "-" in cells[0]:
            fused, last = cells, float(cells[0].partition("-")[2])
        elif cells[0].isdecimal():
            within = float(cells[0]) <= last
            if within and fused is None and tokens:
                tokens[-1] = tokens[-1]._replace(words=tokens[-1].words + 1)
            else:
                row = fused if within and fused else cells
                tokens.append(SurfaceToken(row[FORM], 1, "SpaceAfter=No" not in row[MISC]))
            fused = None
    return tokens


def _cells(rows: str) -> list[list[str]]:
    return [row.split("\t") for row in rows.split("\n") if row[0] != "#"]


def word_cells(sentence: Sentence) -> list[list[str]]:
    """Each word's row, if the sentence was read from CoNLL-U."""
    return [cells for cells in _cells(sentence.rows or "#") if cells[0].isdecimal()]


def read_all_columns(sentence: Sentence) -> Sentence:
    """Fill in the lemmas, xpos and features from the sentence's rows."""
    if cells := word_cells(sentence):
        sentence.lemmas, sentence.xpos, sentence.feats = (
            [row[field].strip() or "_" for row in cells] for field in (LEMMA, XPOS, FEATS)
        )
    return sentence


def spaced_tokens(sentence: Sentence) -> list[tuple[str, bool]]:
    """Each token, and whether a space follows. `# text` decides, where it spells the tokens."""
    tokens = [(token.form, token.space_after) for token in surface_tokens(sentence)]
    text, end, spaced = sentence.text or "", 0, []
    for form, space_after in tokens:
        start = text.find(form, end)
        if start < 0 or text[end:start].strip():
            return tokens
        end = start + len(form)
        spaced.append((form, text[end].isspace() if end < len(text) else space_after))
    return spaced
