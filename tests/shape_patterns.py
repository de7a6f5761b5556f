"""The shapes of tokenize/english/shapes.pyx, as regular expressions.

The patterns read plain spelling (see characters.pyx), in which a combining mark counts as `\\w`.
The first that matches wins, and its name says which kind of piece it found.
"""

import re
from functools import cache

# Stands for every combining mark and joiner. It is a letter to `re`, and in no word list.
MARK = "\u02d1"

_LETTER = r"[^\W\d_]"
_END = r"(?![^\W_])"
_START = r"(?<!\w)"
# Underscores at a word's edge are Markdown's emphasis; inside it they are snake_case.
_RUN = r"[^\W_]+"
_UNITS = """
    am pm a.m p.m k m b bn x mm cm km ft in mi sq kg mg lb lbs oz ml l kb mb gb tb hz khz mhz
    ghz kw mw mph hp min mins hr hrs sec yr yrs minutes hours days weeks months years percent
"""
_UNIT = "|".join(map(re.escape, _UNITS.split()))
_CURRENCY_CODES = """
    usd eur gbp jpy cny rmb chf cad aud nzd hkd sgd inr krw brl mxn zar sek nok dkk pln czk huf
    aed ngn idr myr thb
"""
_TIMESTAMP = r"""
    \d{4}-\d\d-\d\dt\d\d:\d\d(?!\d) (?::\d\d(?!\d))? (?:\.\d{1,9}(?!\d))?
    (?:z|[-+]\d\d(?::?\d\d)?(?!\d))?
"""
_DOMAIN = "com|org|net|edu|gov|io|info"
# Brackets belong to an address only in pairs; closing punctuation never does.
_PATH = r"""(?:[.,;:!?'*]{0,8}(?:[^\s.,;:!?'*"`<>()\[\]«»—…。、，،।]|\([^\s()]{0,99}\)))"""
_INSIDE_WORD = r"""
    &(?![a-z]{2,8}[0-9]{0,2};) | [@·\u0f0b] | '(?!\d)
  | \\/ | _{1,8} | \.(?!(?:the|i|this|we|they|he|she|you|but|and)(?![\w.]))
  | (?<=[א-ת])"(?=[א-ת])         # Hebrew acronyms
  | (?<=[a-z])\*{1,4}(?=[a-z]{1,2}\b)  # letters starred out
"""
# A space was left out after the period: "Dr.Who", "No.5", "1.Boil".
_BEFORE_PERIOD = r"(?:mrs?|ms|dr|st|ft|mt|no|vs|fig|vol|pp?)(?=\.\w)|\d\d?(?=\.[a-z]{2})"

_FROM_LETTER = {
    "address": rf"""
        (?:[a-z]{{2,9}}://|mailto:|www\.){_PATH}+
      | [\w.+%'-]{{1,64}}@{_RUN}(?:[._-]{_RUN})*
      | [\w.-]{{1,64}}\.(?:{_DOMAIN}){_END}(?:\.[a-z][a-z]{_END})?(?:/{_PATH}*)?
    """,
    "name": rf"""
        [\w.#~-]{{1,64}}\.(?:docx?|xlsx?|pdf|txt|html?|jpe?g|png|gif|csv|zip|md|py|json){_END}
      | (?:b/[ct]|w/o|w/out|n/a|[acl]/[co]){_END}(?!/) | w/
      | (?:[acjnrsu]|us|au|can?|hk|me?x|n[tz]|rd|sg|tt)\$
      | (?:{"|".join(_CURRENCY_CODES.split())})(?=\d)
      | (?:c\+\+|[cf]\#)(?![\w+])
    """,
    "date": rf"""
        (?=(?P<whole>{_TIMESTAMP}))(?P=whole){_END}  # so that it is never cut short
      | (?:\d\d?/\d\d?/\d{{2,4}} | \d\d?-\d\d?-\d{{2,4}} | \d{{4}}[-/]\d\d[-/]\d\d){_END}
    """,
    "time": r"\d\d?:\d\d(?::\d\d)?(?!\d)",
    "number": rf"""
        (?:1-)?(?:\d{{3}}[-/])?\d{{3}}-\d{{4}}{_END} | (?:x?\d|\d{{5}})-\d{{4}}{_END}  # phone, ZIP
      | \d\d?/\d\d?{_END}(?!/)
      | \d{{1,3}}0's{_END}
      | \d{{1,20}}(?:[.,]\d{{1,20}}){{0,6}}(?=(?:{_UNIT}){_END})
      | \d+(?:(?:[.,:٫٬]|\\/)\d+)+(?:(?:st|nd|rd|th|s){_END})?{MARK}*
    """,
    "dotted": rf"{_LETTER}{MARK}?(?:\.{_LETTER}{MARK}?){{1,9}}(?!\w|\.\w\w)",
    "word": rf"{_BEFORE_PERIOD} | {_RUN}(?:(?:{_INSIDE_WORD}){_RUN})*",
}

_FROM_MARK = {
    "emoticon": rf"""
        >?[:;=]['-]?(?:\){{1,9}}|\({{1,9}}(?![\w("'])) | {_START}[:;=]-?[dpo/|\]](?![\w/])
      | {_START}\(:(?!\S) | \^_{{0,9}}\^ | -_{{1,9}}- | <3(?![\w.,])
    """,
    "mark": r"-[lr][rsc]b- | `` | '' | \\[/*] | <+(?![-=]) | [-=]> | <[-=] | >=",
    "ellipsis": r"(?:\.\.+|…+\.*)(?![.!?])",
    "number": rf"(?<![\w.)])\.\d+ | {_START}'\d\ds?(?![\w']) | {_START}\+\d+(?![\w.,])",
    "stop": r"[.!?…]+",
    "word": rf"""
        {_START}[@#][\d_]{{0,9}}{_LETTER}\w*  # @names and hashtags
      | {_START}'(?:em|till?|cause|cos|cuz|bout|tis|twas|n'?)(?![\w'])
      | '(?:s|m|d|re|ve|ll)(?![\w'])  # after "U.S." or already cut off
      | {_START}\.(?:docx?|pdf|txt|{_DOMAIN}){_END}
    """,
    "rule": r"[-=]{3,} | \*{3,} | _{3,} | ~{3,} | `{3,}",
    "symbol": r"""
        [\U0001f1e6-\U0001f1ff]{2}  # a flag
      | (?P<repeated>[-=*+$#>~_/\\])(?P=repeated)*
      | .
    """,
}


@cache
def pattern_for(starts_with_letter: bool) -> re.Pattern[str]:
    """A digit counts as a letter."""
    shapes = _FROM_LETTER if starts_with_letter else _FROM_MARK
    choices = (f"(?P<{name}>{shape})" for name, shape in shapes.items())
    return re.compile("|".join(choices), re.VERBOSE)
