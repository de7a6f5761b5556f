"""The compiled shapes against their statement as regular expressions."""

import random
import re

import pytest
from hmmtag.tokenize.english.shapes import Shape, first_shape
from shape_patterns import MARK, pattern_for

NAMES = {
    **{"address": "AN_ADDRESS", "name": "A_NAME", "date": "A_DATE", "time": "A_TIME"},
    **{"number": "A_NUMBER", "dotted": "A_DOTTED_WORD", "word": "A_WORD", "stop": "A_STOP"},
    **{"emoticon": "AN_EMOTICON", "ellipsis": "AN_ELLIPSIS", "rule": "A_RULE"},
    **{"mark": "A_SYMBOL", "symbol": "A_SYMBOL"},
}
MARKS = [*".,;:!?'\"*`<>()[]-=+_/\\|^@#$%&~ …«·٫", "\u0301", "🇫", "א"]
NUMBERS = [*"0135", "12", "30", "555", "1234", "90210", "1-", "٣", "1" * 21, *"-/:.,", "'s", "th"]
WORDS = """
    a b c d o p s u w x é am a.m kg years http :// www. mailto: .com .org .uk .txt .docx .py
    mr dr no the but em tis n re ll lrb rcb c++ us$ w/o \\/
    aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa
""".split()  # noqa: SIM905
BACKTICK_IN_WORD = re.compile(rf"(?<=[^\W_])`(?=[^\W\d_{MARK}](?![^\W_]{{2}}))")
PARTS = {
    "marks": [*MARKS, *"a3ds"],
    "numbers": NUMBERS * 3 + WORDS[:14] + MARKS[:6],
    "words": WORDS + MARKS + ["."] * 9 + NUMBERS[:6],
    "times": ["2021-07-04t09:15"] * 6 + [*"z+-:.5 ", "00", ":30", "0200", "usd", "s$"],
    "faces": [*":;=>-'()_^<3dp/ a"],
}


@pytest.mark.parametrize("parts", PARTS)
def test_every_shape_matches_as_its_pattern_does(parts):
    draw, met = random.Random(0), set()
    for _ in range(40_000):
        text = draw.choice("  a.)") + "".join(draw.choices(PARTS[parts], k=draw.randint(1, 8)))
        plain = BACKTICK_IN_WORD.sub("'", text.replace("\u0301", MARK))
        if text[1] != " ":
            found = pattern_for(plain[1].isalnum()).match(plain, 1)
            assert first_shape(text) == (found.end() - 1, Shape[NAMES[found.lastgroup]]), text
            met.add(found.lastgroup)
    assert len(met) >= 4
