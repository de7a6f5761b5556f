from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag
from hmmtag.errors import DataError, HmmtagWarning, OptionError
from hmmtag.models.rules import language
from hmmtag.models.rules.language import KINDS_OF_WORD, Rule, format_rule, parse_rules

EXAMPLES = Path(__file__).parents[3] / "examples"
# Unknown words get N.
CORPUS = [[("a", "D"), ("n", "N"), ("n", "N"), ("v", "V"), ("it's", "V"), ("#", "#"), ("*", "any")]]


@pytest.fixture
def train(tmp_path):
    def run(rules, corpus=CORPUS):
        path = tmp_path / "my.rules"
        path.write_bytes(rules.encode() if isinstance(rules, str) else rules)
        return hmmtag.train(corpus, "rules", rules=path)

    return run


@pytest.mark.parametrize(
    ("rules", "words", "tags"),
    [
        ("change N to V", "a n x", "D V V"),
        ("change any to V # all", "a n", "V V"),
        ('change "any" to "#"', "* n", "# N"),
        ("change N to V when tag[-1] is D", "n a n n", "N D V N"),
        ("change N to V when tag[-2..-1] is D", "a n n n", "D V V N"),
        ("change N to V when tag[1] is D or V", "n a n v n", "V D V V N"),
        ("change N to V when tag[-1] is not D", "n a n n", "V D N V"),
        ("change N to V when tag[-1..+1] is not D", "n n a n n", "V N D N V"),
        ('change N to V when word[+1] is "a" and word is "x"', "x a n a x", "V D N D N"),
        ('change N to V when word is "and" or "or"', "and or And", "V V N"),
        ('change N to V when word like "*ing" or "[0-9]?"', "ing sings 1a 1", "V N V N"),
        ('change N to V when word not like "x*"', "xa ax", "N V"),
        ('change N to V when word like "\\*"', "\\x x", "V N"),
        ("change N to V when word is unknown", "n N", "N V"),
        ("change N to V when word is capitalised", "Él él 1", "V N N"),
        ('change N to V when word is numeric or "n"', "1,5 5th - n", "V N N V"),
        ("change N to V when word[+1] is absent", "n n", "N V"),
        ("change N to V when word[-2] is not absent", "n n n", "N N V"),
        ("change N to V when tag[-1] is V", "v n n", "V V N"),  # never sees its own work
        ("change N to V when tag[-1] is V\n" * 2, "v n n", "V V V"),
        ('change V to D when word is "it’s"', "it's it’s", "D D"),
        ('change N to D when word like "*’d"', "x'd x’d", "D D"),
        ('change N to D when word is "-LRB-" or "e\\u{301}"', "( -LRB- é", "D D D"),
    ],
)
def test_what_rules_mean(train, rules, words, tags):
    assert train(rules).label_sents([words.split()]) == [tags.split()]


def test_a_straight_quote_matches_both_of_a_corpus_that_tells_them_apart(train):
    tagger = train('change any to N when word is "\\""', [[("``", "O"), ("n", "N"), ("''", "C")]])
    assert tagger.label_sents([['"', "n", '"']]) == [["N", "N", "N"]]


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("N -> V", "found 'N', but expected a rule"),
        ("change N V", "found 'V', but expected 'to'"),
        ("change N to", "the line ends, but expected a tag"),
        ("change N to #", "starts with #"),
        ("change N to VB", "the corpus has no tag 'VB'. Its tags are: \"#\" D N V"),
        ("change N to V if tag is D", "expected 'when'"),
        ("change N to V when", "expected word or tag"),
        ("change N to V when tag[x] is D", "found 'tag[x]'"),
        ("change N to V when tag[-99] is D", "limit of 20"),
        ('change N to V when tag like "D"', "expected 'is' or 'is not'"),
        ("change N to V when tag is D V", "expected 'and', 'or'"),
        ("change N to V when word is the", 'straight "quotes"'),
        ("change N to V when word is “the”", 'straight "quotes"'),
        ("change N to V when word like *ing", "a pattern in straight quotes"),
        ('change N to V when word is "the', "never closed"),
    ],
)
def test_a_bad_rule_is_reported_with_its_line(train, rule, cause):
    with pytest.raises(DataError) as caught:
        train(f"# fine\r\n\r\n{rule}\r\n")
    assert "my.rules, line 3: " in str(caught.value)
    assert cause in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(train, encoding, line_end):
    text = '# é\nchange N to V when word is "é"\n'
    tagger = train(text.replace("\n", line_end).encode(encoding))
    assert (tagger.rules, tagger.tag(["é"])) == (text, [("é", "V")])


def test_a_file_without_rules_gives_a_warning_and_the_unigram_tagger(train):
    with pytest.warns(HmmtagWarning, match="holds no rules"):
        assert train("# none yet\n").label_sents([["a", "n", "x"]]) == [["D", "N", "N"]]


def test_files_that_cannot_be_used(train, tmp_path):
    with pytest.raises(DataError, match=r"line 2: .*UTF-8"):
        train("\n# café\n".encode("cp1252"))
    with pytest.raises(DataError, match="no such rule file"):
        hmmtag.train(CORPUS, "rules", rules=tmp_path / "missing")
    with pytest.raises(DataError, match="cannot read"):
        hmmtag.train(CORPUS, "rules", rules=tmp_path)
    with pytest.raises(OptionError, match="--rules"):
        hmmtag.train(CORPUS, "rules")
    with pytest.raises(OptionError, match="not its text"):
        hmmtag.train(CORPUS, "rules", rules="change N to V\n")
    with pytest.raises(TypeError):
        hmmtag.train(CORPUS, "rules", rules=["change N to V"])


awkward = st.one_of(
    st.sampled_from(["any", "or", "not", "unknown", "#", '"', "\\", "\\u{41}", "\ud83d\ude00"]),
    st.text(st.sampled_from('a "\\#\n\r\t\u00a0\u2028\ufeff\U000e0001')),
    st.text(),
)


@st.composite
def conditions(draw):
    subject = draw(st.sampled_from(["word", "tag"]))
    first, last = sorted(draw(st.tuples(st.integers(-3, 3), st.integers(-3, 3))))
    values = tuple(draw(st.lists(awkward, min_size=1, max_size=2)))
    like = subject == "word" and draw(st.booleans())
    plain = subject == "word" and not like
    kinds = tuple(draw(st.lists(st.sampled_from(KINDS_OF_WORD), max_size=2 * plain)))
    return language.Test(subject, first, last, values, kinds, like, draw(st.booleans()))


@given(st.none() | awkward, awkward, st.lists(conditions(), max_size=3))
def test_any_rule_reads_back_as_written(old, new, tests):
    rule = Rule(old, new, tuple(tests))
    tags = {old, new, *(value for test in tests for value in test.values)}
    text = format_rule(rule)
    assert text.isprintable()
    assert parse_rules(text, tags, "test") == [rule]


WORDS = 'change any N to when and or is not like word tag[-1] word[1..2] unknown "[z-a]" " \\ #'
near_rules = st.lists(st.sampled_from(WORDS.split()), max_size=6).map(
    lambda words: " ".join(["change N to V when word", *words]).encode()
)


@pytest.mark.filterwarnings("ignore:.*holds no rules")
@given(st.binary() | near_rules)
def test_any_file_gives_a_tagger_or_one_line(train, data):
    try:
        tagger = train(data)
    except DataError as error:
        assert "\n" not in str(error)
        assert error.line is not None
    else:
        assert tagger.tag(["n"])[0][1] in "NV"


def test_many_wildcards_do_not_blow_up(train):
    tagger = train(f'change N to V when word like "{"*a" * 40}*b"')
    assert tagger.label_sents([["a" * 5000, "a" * 5000 + "b"]]) == [["N", "V"]]


def test_the_english_example_from_the_command_line(cli):
    options = ["--method", "rules", "--rules", EXAMPLES / "english.rules"]
    assert cli("train", EXAMPLES / "tiny.conllu", "-o", "m", *options).returncode == 0
    assert cli("tag", "-m", "m", stdin="The yak yodelled oddly.").stdout == (
        "The/DET yak/NOUN yodelled/VERB oddly/ADV ./PUNCT\n"
    )
