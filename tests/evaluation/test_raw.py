"""Scoring from raw text."""

import json
from pathlib import Path

import pytest

import hmmtag
from hmmtag.evaluation.raw import evaluate_raw, text_of
from hmmtag.evaluation.scores import Scores
from hmmtag.io.reading import read_sentences


@pytest.fixture
def score(tmp_path):
    """Rows are `ID FORM [TAG [MISC]]`, with + for a space. The tagger knows the gold words."""

    def run(*rows):
        lines = []
        for row in rows:
            if row and row[0] != "#":
                number, form, tag, misc = [*row.split(), "_", "_"][:4]
                row = "\t".join([number, form.replace("+", " "), "_", tag, *"_____", misc])
            lines.append(row)
        path = tmp_path / "gold.conllu"
        path.write_text("\n".join(lines), "utf-8")
        tagger = hmmtag.train(hmmtag.read_corpus(path), "unigram")
        return evaluate_raw(tagger, list(read_sentences(path, tagged=True)))

    return run


def test_a_word_counts_only_if_both_its_ends_are_found(score):
    result = score("# text = New York is is", "1 New+York P", "2 is V", "3 is X")
    assert (result.words, result.tags) == (Scores(3, 4, 2), Scores(3, 4, 1))
    assert result.sentences == Scores(1, 1, 1)


def test_sentences_are_joined_within_a_paragraph_only(score):
    first, second = ["# text = we ran", "1 we P", "2 ran V", ""], ["# text = so", "1 so C"]
    assert score(*first, *second).sentences == Scores(2, 1, 0)
    assert score(*first, "# newpar", *second).sentences == Scores(2, 2, 2)


def test_a_multiword_token_that_spells_its_words_can_be_found(score):
    result = score("# text = I don't", "1 I P", "2-3 don't", "2 do A", "3 n't N", "3.1 go V")
    assert result.words == result.tags == Scores(3, 3, 3)


def test_a_multiword_token_that_does_not_leaves_later_words_aligned(score):
    rows = ["1 Vin N", "2-3 du", "2 de A", "3 le D", "4-5 au", "4 à A", "5 le D", "6 sud N"]
    result = score("# text = Vin du au sud", *rows)
    assert result.words == result.tags == Scores(6, 4, 2)
    assert result.sentences == Scores(1, 1, 1)


@pytest.mark.parametrize("comment", ["# sent_id = 1", "# text = Something else"])
def test_text_that_is_missing_or_wrong_is_rebuilt(score, comment):
    with pytest.warns(hmmtag.HmmtagWarning, match="line 1: `# text` is missing"):
        result = score(comment, "1 any D SpaceAfter=No", "2 way N", "3 out A")
    assert result.words == Scores(3, 2, 1)


@pytest.mark.parametrize("ids", ["1-9", "0-0", "5-6", "2-1", "1-" + "9" * 5000])
@pytest.mark.filterwarnings("ignore::hmmtag.HmmtagWarning")
def test_a_senseless_range_loses_no_word(score, ids):
    assert score("# text = a b", f"{ids} ab", "1 a X", "2 b Y", "3-4 cd").words.gold == 2


def test_the_shipped_model_on_raw_ewt(corpora):
    gold = list(read_sentences(corpora / "en_ewt-ud-test.conllu.gz", tagged=True))
    result = evaluate_raw(hmmtag.load("en-upos"), gold)
    assert (result.words.gold, result.sentences.gold) == (25_094, 2_077)
    assert result.tags.f1 >= 0.94


@pytest.mark.parametrize(
    ("first", "gap", "second"),
    [("雨だ。", "", "晴れ。"), ("좋다.", " ", "비가"), ("Oui.", " ", "Non")],
)
def test_sentences_are_joined_as_their_language_does(tmp_path, first, gap, second):
    rows = [f"# text = {text}\n1\t{text}\t_\tX" + "\t_" * 6 + "\n\n" for text in (first, second)]
    (path := tmp_path / "gold.conllu").write_text("".join(rows), "utf-8")
    assert text_of(list(read_sentences(path, tagged=True))).strip() == first + gap + second


def test_a_column_that_the_treebank_lacks_has_no_score_but_keeps_its_key(cli):
    arguments = "eval", Path(__file__).parents[2] / "examples/tiny.conllu", "-m", "en", "--raw"
    table = cli(*arguments).stdout
    assert "XPOS" in table and not any(name in table for name in ("Lemmas", "UFeats", "AllTags"))
    scores = json.loads(cli(*arguments, "--json").stdout)["conll2018"]
    assert all(isinstance(scores[name]["f1"], float) for name in ("Lemmas", "UFeats"))
