"""`tagger.find` against a matcher that tries every span, and against Python's `re`."""

import re
from functools import cache

import invented_treebank
import pandas
import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag

LETTERS = {"a": "X", "b": "X", "ab": "Y", "B": "Z"}
# Each way to write a word of a pattern, and what it says of a (word, tag).
WORDS = {
    "[]": lambda word, tag: True,
    "X": lambda word, tag: tag == "X",
    '"a"': lambda word, tag: word == "a",
    '"b"%c': lambda word, tag: word in "bB",
    '[word="a.*"]': lambda word, tag: word[0] == "a",
    '[tag="Y|Z"]': lambda word, tag: tag in "YZ",
    '[pos="X" & word!="a"]': lambda word, tag: word == "b",
    '[!(word="a" | xpos="Y") & word=".*b"%c]': lambda word, tag: word in "bB",
    '[word="a" & tag="Y" | word="B"]': lambda word, tag: word == "B",
}
REPEATS = {"?": (0, 1), "*": (0, 99), "+": (1, 99), "{2}": (2, 2), "{0,2}": (0, 2), "{2,}": (2, 99)}
REPEATS |= {"{1,3}": (1, 3), "{0}": (0, 0)}


def trees(leaves):
    def grown(parts):
        pairs = st.tuples(st.sampled_from([" ", " ", "|"]), parts, parts)
        return pairs | st.tuples(st.sampled_from([*REPEATS]), parts)

    return st.recursive(st.sampled_from(leaves), grown, max_leaves=6)


def spelled(tree, space=" "):
    if isinstance(tree, str):
        return tree
    sign, *parts = tree
    parts = [spelled(part, space) for part in parts]
    return f"({parts[0]}){sign}" if sign in REPEATS else f"({sign.replace(' ', space).join(parts)})"


def brute_force(tree, sentence):
    @cache
    def ends(tree, start):
        if isinstance(tree, str):
            return {start + 1} if start < len(sentence) and WORDS[tree](*sentence[start]) else set()
        if tree[0] == "|":
            return ends(tree[1], start) | ends(tree[2], start)
        if tree[0] == " ":
            return {end for middle in ends(tree[1], start) for end in ends(tree[2], middle)}
        (least, most), reached, found = REPEATS[tree[0]], {start}, set()
        for count in range(min(most, len(sentence) + least) + 1):
            found |= reached if count >= least else set()
            reached = {end for middle in reached for end in ends(tree[1], middle)}
        return found

    start = 0
    while start < len(sentence):
        if (end := max(ends(tree, start), default=start)) > start:
            yield start, end
        start = max(end, start + 1)


@pytest.fixture(scope="module")
def letters():
    """It reads a sentence a line, and each word has one tag."""
    tags = dict.fromkeys("XYZ", 1 / 3)
    emissions = {"X": {"a": 0.5, "b": 0.5}, "Y": {"ab": 1}, "Z": {"B": 1}}
    return hmmtag.HMM(start=tags, transitions=dict.fromkeys(tags, tags), emissions=emissions)


@pytest.fixture(scope="module")
def en():
    return hmmtag.load("en")


def texts_of(matches):
    return [match.text for match in matches]


@settings(max_examples=400)
@given(
    tree=trees([*WORDS]),
    texts=st.lists(
        st.lists(st.lists(st.sampled_from([*LETTERS]), min_size=1, max_size=9), max_size=3),
        max_size=3,
    ),
)
def test_against_brute_force(letters, tree, texts):
    expected = []
    for row, sentences in enumerate(texts):
        offset = 0
        for number, words in enumerate(sentences):
            for first, end in brute_force(tree, [(word, LETTERS[word]) for word in words]):
                text = " ".join(words[first:end])
                start = offset + sum(len(word) + 1 for word in words[:first])
                expected.append((row, number, text, None, start, start + len(text)))
            offset += len(" ".join(words)) + 1
    raw = ["\n".join(map(" ".join, sentences)) for sentences in texts]
    assert letters.find(spelled(tree), raw) == expected


@settings(max_examples=300)
@given(
    tree=trees(["a", "b", "É", ".", "[^a]", r"\w", r"\-", "(?:^)", "(?:$)", r"(?:\b)", "b+?"]),
    words=st.lists(st.text("abBéÉ-", min_size=1, max_size=4), min_size=1, max_size=12),
    flag=st.sampled_from(["", "%c"]),
)
def test_values_mean_what_they_do_in_python(tree, words, flag):
    emissions = {"X": dict.fromkeys(words, 1 / len(set(words)))}
    tagger = hmmtag.HMM(start={"X": 1}, transitions={"X": {"X": 1}}, emissions=emissions)
    value = spelled(tree, space="")
    expected = [word for word in words if re.fullmatch(value, word, re.I if flag else 0)]
    assert texts_of(tagger.find(f'"{value}"{flag}', [" ".join(words)])) == expected


def test_patterns_that_would_never_end_with_backtracking(letters, en):
    """Nor with a fresh start at each word, which is quadratic."""
    sentence = " ".join(["a"] * 300_000)
    assert letters.find("(X* X*)* Y", [sentence]) == []
    assert len(letters.find("X | X+ Y", [sentence])) == 300_000
    assert texts_of(en.find('"(a+)+b"', [f"{'a' * 5000} aab"])) == ["aab"]


TEXTS = [
    "The old women sold two red boots. “I don’t like\nthe young woman,” she said.",
    None,
    "",
    "The letters were written by a tall man at the cafe\u0301.",
]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ('ADJ [lemma="woman"]', ["old women", "young woman"]),
        ('[lemma="boot|woman" & xpos!="NNS"]', ["woman"]),
        ('[word="the"%c] []', ["The old", "the young", "The letters", "the cafe\u0301"]),
        ('AUX? [feats=".*Past.*"] "by";', ["were written by"]),
        ("VBN | NUM", ["two", "written"]),
        ('"do" "n\'t" VB DET', ["don’t like\nthe"]),
        ("[word=“café”]", ["cafe\u0301"]),
        ('"boots" []{0,3}', ["boots."]),
        ("NUM noun-phrase", ["two red boots"]),
        ('"old" | <s> "The" within s;', ["The", "old", "The"]),
        ("NOUN [] </s>", ["boots.", "cafe\u0301."]),
        ('"""" PRON', ["“I", "” she"]),
        ("'n''t' VB", ["n’t like"]),
        ("\"don't|can't\" VB", ["don’t like"]),
        ('[word="DON\'T"%c]', ["don’t"]),
        ('"the old women"%c', ["The old women"]),
    ],
)
def test_english(en, pattern, expected):
    found = en.find(pattern, TEXTS)
    assert texts_of(found) == expected == [TEXTS[m.row][m.start : m.end] for m in found]


@pytest.mark.parametrize("pattern", ["noun-phrase", '"by" DET', "VBD", '[feats=".*Plur.*"]+'])
def test_lemmas_and_numbers_are_those_of_annotate(en, pattern):
    texts = [" ".join([TEXTS[0], "Nothing.", TEXTS[3]] * 1200), *TEXTS]  # the first is many blocks
    sentences = [en.annotate(text or "") for text in texts]
    found = en.find(pattern, texts, threads=2)
    assert len(found) > 1200
    for match in found:
        words = [
            w for w in sentences[match.row][match.sentence] if match.start <= w.start < match.end
        ]
        assert match.lemma == " ".join(word.lemma for word in words)


@pytest.mark.parametrize("model", ["en", "en-penn", "en-upos"])
def test_noun_phrases_in_any_tagset(model):
    found = hmmtag.load(model).find("noun-phrase", ["Ann sold two red boots, and they are old."])
    assert texts_of(found) == ["Ann", "two red boots"]
    assert found[1].lemma == ("two red boot" if model == "en" else None)


@pytest.mark.parametrize("kind", [iter, pandas.Series, pyarrow.array])
def test_any_column_of_texts(en, kind):
    assert en.find("ADJ", kind(TEXTS)) == en.find("ADJ", TEXTS) != []
    assert en.lemmas(kind(TEXTS)) == en.lemmas(TEXTS)


def test_a_multiword_token_is_one_slice(tmp_path):
    (tmp_path / "fr").write_text("".join(invented_treebank.sentences()), "utf-8")
    found = hmmtag.train_treebank(tmp_path / "fr").find("DET NOUN", ["Le chat parle du chien."])
    assert [match[2:4] for match in found] == [("Le chat", "le chat"), ("du chien", "le chien")]


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("§", "expected a word"),
        ("ADJ §(NOUN", "never closed"),
        ("ADJ§)", "closes nothing"),
        ("ADJ |§", "expected a word"),
        ("ADJ+§+", "a repeat follows a word"),
        ("ADJ§{3,1}", "smaller number"),
        ("§([]{999}){999}", "over 20,000"),
        ('§[word="a"', "never closed"),
        ('[word=§"a]', "never closed"),
        ("[word=§a]", "in quotes"),
        ('[§wrod="a"]', "one of word, tag"),
        ('[word="a" §upos="X"]', "expected &"),
        ('"a"§%x', "only flag"),
        ('"ab§(c"', "not a regular expression"),
        ('"a§(?=b)"', "look around"),
        ('"(a)§\\1"', "refer back"),
        ('"[§[:upper:]]"', "not supported"),
        ("DET §@ADJ NOUN", "not supported"),
        ("a:ADJ b:NOUN §:: a.word = b.word", "not supported"),
        ("ADJ§::x", "not supported"),
        ("ADJ | §<np> NOUN", "not supported"),
        ("ADJ NOUN §within p", "not supported"),
        ("ADJ | NOUN §cut 5", "not supported"),
        ('ADJ §!"old"', "not supported"),
        ('§MU(meet "a" "b")', "not supported"),
        ('"." §<s> "The"', "before <s>"),
        ('"." §</s> "The"', "after </s>"),
        ("§lemma:NOUN", "cannot be a label"),
        ("ADJ n:§", "after the label"),
        ("§HEAD:NOUN", "lower case"),
        ('[tag="§NN.*"]', 'xpos="NN.*"'),
        ("DET §ADJJ", "Did you mean 'ADJ'"),
        ("§noun", "Did you mean 'NOUN'"),
        ("ADJ §woman", 'as in "woman"'),
        ("§NN.*", '[xpos="NN.*"]'),
        ('[upos="§JJ"]', "Did you mean 'ADJ'"),
        ('[xpos="§ADJ"]', "Did you mean 'JJ' or 'JJR' or 'JJS'"),
        ('[upos!="VERB|§NOUNS"]', "Did you mean 'NOUN'"),
    ],
)
def test_a_fault_gets_a_caret(en, marked, message):
    pattern = marked.replace("§", "")
    with pytest.raises(hmmtag.HmmtagError) as caught:
        en.find(pattern, [])
    cause, shown, caret = str(caught.value).split("\n")
    assert message in cause
    assert (shown, caret) == (f"  {pattern}", " " * (2 + marked.index("§")) + "^")


@pytest.mark.filterwarnings("ignore::FutureWarning")  # re's own, about [[
@given(
    st.lists(st.sampled_from([*"[](){}|?*+\"'\\&!=%c,1 X.^$-", "word", "\n", "(?"])).map("".join)
)
def test_any_pattern_gives_matches_or_a_caret(letters, pattern):
    for each in (pattern, f'"{pattern}"'):
        try:
            assert all(match.text for match in letters.find(each, ["a b ab"]))
        except hmmtag.HmmtagError as error:
            assert str(error).endswith("^")


def test_likely_slips_get_a_notice(en):
    with pytest.warns(hmmtag.HmmtagWarning, match=re.escape('write "PRP\\$"')):
        assert texts_of(en.find('[xpos="PRP$"]', ["She fed her dog."])) == ["She"]
    with pytest.warns(hmmtag.HmmtagWarning, match=re.escape('xpos="N.*"')):
        assert texts_of(en.find('[tag="N.*"]', ["Ann fed two dogs."])) == ["two", "dogs"]
    with pytest.warns(hmmtag.HmmtagWarning, match="a value for each piece"):
        assert en.find('"well-kn.*"', ["A well-known dog."]) == []
    with pytest.warns(hmmtag.HmmtagWarning, match=r"put \.\* around"):
        assert en.find('[feats="Past"]', ["She fed her dog."]) == []


def test_a_model_without_the_column():
    penn = hmmtag.load("en-penn")
    with pytest.raises(hmmtag.HmmtagError, match=r"no lemma column.*load the model en"):
        penn.find('[lemma="be"]', ["It is."])
    with pytest.raises(hmmtag.HmmtagError, match=r"Did you mean 'JJ'.*load the model en"):
        penn.find("ADJ", ["It is."])
    with pytest.raises(hmmtag.HmmtagError, match=r"no lemmas.*load the model en"):
        penn.lemmas(["It is."])


def test_lemmas(en):
    texts = [*TEXTS, " ".join([TEXTS[0]] * 2500)]
    words = [[word for each in en.annotate(text or "") for word in each] for text in texts]
    assert en.lemmas(texts, threads=2) == [[word.lemma for word in own] for own in words]
    kept = en.lemmas(TEXTS[:3], keep=["NOUN", "NUM"])
    assert kept == [["woman", "two", "boot", "woman"], [], []]
    assert en.lemmas([]) == [] and en.lemmas(TEXTS[:1], keep=[]) == [[]]
    with pytest.raises(hmmtag.HmmtagError, match="Did you mean 'NOUN'"):
        en.lemmas(TEXTS, keep=["NN"])
    with pytest.raises(TypeError, match="Pass a list"):
        en.lemmas("One text.")


@pytest.mark.parametrize("pattern", ['"U.S."', r'"U\.S\."', '"u.s."%c'])
def test_an_abbreviation_is_found_where_its_period_also_ends_the_sentence(en, pattern):
    assert texts_of(en.find(pattern, ["The U.S. is big. I live in the U.S."])) == ["U.S.", "U.S."]
