import unicodedata

import pytest
from splitting import split_text

# A bar marks a cut where the text has no space.
ENGLISH = [
    "I do|n't think she|'ll say we|'d|'ve lost|, but I ca|n't and wo|n't ask|.",
    "You can|not say they|'re gon|na win|, I do|nt know and i|m tired|.",
    "The dog|'s bowl|, the girls|' coats and the U.S.|'s debts",
    "It lost its way and it|s a shame|.",
    "O'Brien met D'Angelo at six o'clock in the '90s|, not the 1980's|.",
    "A well|-|known co-worker sent an e-mail about non-stop anti-war talks in mid-2020|.",
    "The Los Angeles|-|based die|-|hard left|.",
    "Dr. Lee and J. R. Smith Jr. of Acme Inc. met at 9|p.m. on Sept. 3|, e.g.|, in St. Paul|.",
    "See No. 5 and Fig.|2|, then say no|.",
    "They sell pens|, ink|, etc|.",
    "Is it made in the U.K.|?",
    "It costs $|1,250.50|, or 3.5|% of US$|40|m|, up .5 for 12|kg on the 21st|.",
    "Call 555-010-9999 by 10:30|am on 12/31/2030 or 2030-12-31|, pages 4|-|9|.",
    "See (|https://example.org/a_(b)?x=1&y=2#z|)|, www.example.org/a-b|, or example.com|.",
    "Write to <|first.last-name+tag@mail.example.org|>|, @some_one or #big_news|!",
    "Open my-notes.txt and call os.path.join on snake_case in C++ and|/|or C#|.",
    "Pay USD|1,000|, EUR|900|, gbp|2.50|, S$|12|, R$|30 or NT$|5 for the A380|.",
    "It ran at 2021-07-04T09:15:00Z|, 2021-07-04T09:15 and 2021-07-04T09:15:00.25+02:00|.",
    "I was runnin' late and doin' nothin'|, 'cause I sha|n't go|.",
    "'|I was runnin' late|,|' he said of the '|cabin|' and '|Martin|'|, '|come in|'|.",
    "I ca|n`t and we|`ll see Ann|`s `|code|`|.",
    "As was his wont|, he was wont to talk the cant of thieves|, but I wo|nt and ca|nt|.",
    "AT&T said w/o a doubt|: what the f**k|?!",
    "Nice :-) so sad|:( I <3 it ^_^",
    "Wait|...|what|--|no|—|really|…",
    "\"|Go|,|\" she said|, '|now|'|.",
    "-LRB- `` 1\\/2 and\\/or '' -RRB- does n't 's",
    "Use **|bold|** and _|slanted|_ and `|code|`|.",
    "The café|'s naïve owner É. Zola left|.",
    "Hi|👩‍👩‍👧|👍🏽|🇫🇷|🇩🇪|❤️ 1️⃣",
]
OTHER_LANGUAGES = [
    "L'|homme dont je parle n'|est peut-être pas là aujourd'hui|.",
    "Wir sind im Garten|, z.B. mit der U-Bahn|.",
    "İstanbul'da Ayşe'nin evi var|.",
    "Кто-то пришёл|, т.е. за́мок открыт|.",
    "मैं हिन्दी पढ़ता हूँ|।",
    "ذَهَبَ الوَلَدُ|، لماذا|؟",
    "من می\u200cخواهم بروم|.",
    "צה\"ל וג'ירפה שָׁלוֹם|.",
    "Els col·legues",
    "hy\u00adphen",
]
RESPELLINGS = {
    "as written": str,
    "upper": str.upper,
    "lower": str.lower,
    "title": str.title,
    "curly": lambda text: text.replace("'", "’").replace('"', "”"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
}


def words_of(text):
    return [word for sentence in split_text(text) for word in sentence.words]


@pytest.mark.parametrize("marked", ENGLISH + OTHER_LANGUAGES)
def test_words_are_cut_at_the_bars_in_every_spelling(marked):
    for name, respell in RESPELLINGS.items():
        respelled = respell(marked)
        assert words_of(respelled.replace("|", "")) == respelled.replace("|", " ").split(), name


@pytest.mark.parametrize("invisible", ["\ufeff", "\u200b"])
def test_zero_width_spaces_stay_out_of_words_and_do_not_cut_them(invisible):
    text = "_The_ cat_, who sl_ept_.".replace("_", invisible)
    assert words_of(text) == ["The", "cat", ",", "who", f"sl{invisible}ept", "."]


def test_zero_width_spaces_part_thai_words():
    assert words_of("แมว\u200bกิน\u200bปลา") == ["แมว", "กิน", "ปลา"]


def test_nul_and_lone_surrogates_are_words_of_their_own():
    assert words_of("a\0b \ud800c") == ["a", "\0", "b", "\ud800", "c"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Give 5 mg IM.", "Give 5 mg IM ."),
        ("An IM injection", "An IM injection"),
        ("IM going home", "I M going home"),
        ("SORRY IM LATE", "SORRY I M LATE"),
    ],
)
def test_two_capitals_among_lower_case_are_no_contraction(text, words):
    assert words_of(text) == words.split()
