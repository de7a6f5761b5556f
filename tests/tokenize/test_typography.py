"""However a text is typed, and whatever its treebank lacked, the analysis is the same."""

import json
import unicodedata

import invented_treebank as invented
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag

RETYPINGS = {
    "curly apostrophes": lambda text: text.replace("'", "’"),
    "curly quotes": lambda text: text.replace(' "', " “").replace('"', "”"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "ligatures": lambda text: text.replace("ffi", "ﬃ").replace("fi", "ﬁ").replace("fl", "ﬂ"),
    "soft hyphens": lambda text: text.replace("ar", "a\u00adr").replace("ie", "i\u00ade"),
}
WORDS = {
    "en": "The office staff can't find Zoë's café , it's \"fine\" . I'd flown O'Brien's "
    'résumés ! "Hardly" friends define Dr. naïve parties we\'re',
    "invented": 'Le Les chat rêve rêvent du d\'un "fier" profite . marchands l\'été , fleur "Là" '
    "aujourd'hui officier chien parlent",
}
WORDS["fr_sequoia"] = WORDS["invented"] + " des au qu'il Écrit difficulté M. dit-il à ?"


@pytest.fixture(scope="module")
def model(request, tmp_path_factory):
    trained = {"en": hmmtag.load("en")}

    def of(name):
        if name == "invented":
            path = tmp_path_factory.mktemp("treebank") / "invented.conllu"
            path.write_text("".join(invented.sentences()), "utf-8")
        elif name != "en":
            path = request.getfixturevalue("corpora") / f"{name}-ud-dev.conllu.gz"
        if name not in trained:
            trained[name] = hmmtag.train_treebank(path)
        return trained[name]

    return of


def analysis(tagger, text):
    """Without the spelling of the words, but with that of their lemmas."""
    return [[word[1:5] for word in words] for words in tagger.annotate(text)]


def cuts(tagger, text):
    return [" | ".join(token.text for token in tokens) for tokens in tagger.tag_text(text)]


@pytest.mark.parametrize("name", WORDS)
def test_retyping_a_text_changes_no_analysis(model, name):
    tagger = model(name)

    @settings(max_examples=150)
    @given(
        st.lists(st.sampled_from(WORDS[name].split()), min_size=1, max_size=12),
        st.lists(st.sampled_from([*RETYPINGS]), min_size=1, unique=True),
    )
    def check(words, ways):
        retyped = text = " " + " ".join(words).replace(" ,", ",").replace(" .", ".")
        for way in ways:
            retyped = RETYPINGS[way](retyped)
        assert analysis(tagger, retyped) == analysis(tagger, text)
        tokens = [token for tokens in tagger.tag_text(retyped) for token in tokens]
        assert [token.text for token in tokens] == [retyped[t.start : t.end] for t in tokens]
        assert "".join(token.text for token in tokens) == "".join(retyped.split())

    check()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", " \n  "])
@pytest.mark.parametrize(
    ("name", "broken", "whole"),
    [
        ("en", "Two com-|panies re-|fused it.", "Two companies refused it."),
        ("en", "A well-|known under\u00ad|taking.", "A well-known undertaking."),
        ("en", "Both pre-|and post-war laws.", "Both pre- and post-war laws."),
        ("invented", "Le mar-|chand parle du voi-|sin.", "Le marchand parle du voisin."),
        ("fr_sequoia", "Le gouver-|nement lui-|même.", "Le gouvernement lui-même."),
    ],
)
def test_a_line_end_breaks_no_word(model, name, broken, whole, line_end):
    assert analysis(model(name), broken.replace("|", line_end)) == analysis(model(name), whole)


def test_a_broken_word_is_a_slice_in_python_and_json_and_joined_in_lines(model, cli):
    text = "Two com-\npanies left."
    assert model("en").annotate(text)[0][1][::6] == ("com-\npanies", 15)
    written = {
        name: cli("tag", "-m", "en", "--output-format", name, stdin=text).stdout
        for name in ("jsonl", "slash", "columns", "conllu")
    }
    assert json.loads(written.pop("jsonl"))["tokens"][1]["text"] == "com-\npanies"
    assert all("companies" in each and "com-" not in each for each in written.values())


def test_conllu_is_composed_and_keeps_unusual_spacing(cli):
    text = "A cafe\u0301  opened\u00a0there.\tGood."
    lines = cli("tag", "-m", "en", "--output-format", "conllu", stdin=text).stdout.splitlines()
    assert all(unicodedata.is_normalized("NFC", line) for line in lines)
    assert [line.split("\t")[1::8] for line in lines if line[:1].isdigit()][:5] == [
        ["A", "_"],
        ["café", r"SpacesAfter=\s\s"],
        ["opened", r"SpacesAfter=\u00A0"],
        ["there", "SpaceAfter=No"],
        [".", r"SpacesAfter=\t"],
    ]


@pytest.mark.parametrize("name", ["invented", "fr_sequoia", "vi_vtb", "got_proiel", "ja_gsd"])
@pytest.mark.parametrize(
    ("token", "tags"),
    [
        ("https://example.org/a-b?c=1", "NOUN PROPN SYM X"),
        ("www.example.org", "NOUN PROPN SYM X"),
        ("Jean.Dupont@example.org", "NOUN PROPN SYM X"),
        ("😀", "SYM"),
        ("👩🏽\u200d🚀", "SYM"),
        ("🇫🇷", "SYM"),
        ("«", "PUNCT"),
        ("!", "PUNCT"),
    ],
)
def test_what_is_no_word_stays_whole_and_is_its_own_lemma(model, name, token, tags):
    words = model(name).annotate(f"Le chat ({token}) parle")
    (word,) = [word for sentence in words for word in sentence if word.text == token]
    assert word.upos in tags.split()
    assert word.lemma == token


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "invented",
            "Le chat, (le chien) parle!",
            ["Le | chat | , | ( | le | chien | ) | parle | !"],
        ),
        ("vi_vtb", "Tôi đi, rồi về. Anh đến.", ["Tôi | đi | , | rồi | về | .", "Anh | đến | ."]),
        ("ja_gsd", "雨です。@taroは猫です。", ["雨 | です | 。", "@taro | は | 猫 | です | 。"]),
        ("got_proiel", "atta unsar. qimai!", ["atta | unsar | .", "qimai | !"]),
        ("got_proiel", 'qaþ: "atta"?', ['qaþ | : | " | atta | " | ?']),
        (
            "fr_sequoia",
            "Il dort. « Oui ! » dit Paul.",
            ["Il | dort | .", "« | Oui | ! | » | dit | Paul | ."],
        ),
    ],
)
def test_punctuation_needs_no_space_that_the_treebank_had(model, name, text, expected):
    assert cuts(model(name), text) == expected
