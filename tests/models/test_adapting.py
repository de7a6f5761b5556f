"""A new model from an old one and corrected sentences."""

import math
import pickle
import random
from pathlib import Path

import invented_treebank as invented
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_models import CORPUS, parse

import hmmtag
from hmmtag import HmmtagError, HmmtagWarning, Word
from hmmtag.api.tagger import model_bytes, pipeline_of

pytestmark = pytest.mark.filterwarnings("ignore:.*(gains the tag|chosen anew)")
FROZEN = Path(__file__).parents[1] / "frozen"
FIXES = parse("The/D Zorb/A man/V fish/N ./P", "old/J zorbs/N can/V rust/V", "Fish/V ./P")
SENTENCE = "They back the bill, but the data is in."


def words_of(sentence):
    return [word for word, _ in sentence]


def columns_of(words):
    return [word[:5] for word in words]


def reopened(tagger, folder):
    tagger.save(folder / "saved.hmmtag")
    return [tagger, hmmtag.load(folder / "saved.hmmtag"), pickle.loads(pickle.dumps(tagger))]


@pytest.fixture(scope="module")
def penn():
    return hmmtag.load("en-penn")


@pytest.fixture(scope="module")
def english():
    return hmmtag.load("en")


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    path = tmp_path_factory.mktemp("french") / "train.conllu"
    path.write_text("".join(invented.sentences()), "utf-8")
    return hmmtag.train_treebank(path)


@pytest.mark.parametrize("method", ["bigram", "trigram", "tnt"])
def test_a_textbook_model_is_as_if_trained_with_the_corrections(method):
    adapted = hmmtag.train(CORPUS, method).adapt(FIXES, weight=3)
    assert adapted.method == method
    assert adapted.tables() == hmmtag.train(CORPUS, method, weighted=[(FIXES, 3)]).tables()


def named_counts(tagger):
    model = pipeline_of(tagger).decoder.model
    contexts, known, tags = model.contexts(), model.words.lexicon, (*tagger.tags, None)
    uses = [(known.forms[word], tags[tag]) for word, tag in zip(known.form, known.tag, strict=True)]

    def named(table, rows, labels):
        entries = zip(table.row_of_entry, table.labels, strict=True)
        return [(rows[row], labels[label]) for row, label in entries]

    after, histories = named(contexts.after, uses, tags), named(contexts.histories, uses, tags)
    tables = [
        (uses, known.count),
        (after, contexts.after_count),
        (named(contexts.after_history, histories, tags), contexts.after_history_count),
        (named(contexts.before, uses, tags), contexts.before_count),
        (named(contexts.pairs, after, uses), contexts.pair_count),
        (named(contexts.tag_pairs, tags, tags), contexts.tag_pair_total - contexts.tag_pair_rest),
    ]
    return [dict(zip(*table, strict=True)) for table in tables]


def test_the_default_model_has_the_counts_of_training_with_the_corrections():
    adapted = hmmtag.train(CORPUS).adapt(FIXES, weight=3)
    assert named_counts(adapted) == named_counts(hmmtag.train(CORPUS, weighted=[(FIXES, 3)]))


WORDS = st.sampled_from(["the", "The", "old", "man", "fish", "zorb", "“", "."])
TAGS = st.sampled_from([*"DJNVPDJNVPA", None])


@settings(max_examples=30)
@given(
    st.lists(st.tuples(WORDS, TAGS), min_size=1, max_size=6).filter(lambda s: s[0][1]),
    st.sampled_from(["hmm", "tnt"]),
)
def test_any_one_sentence_gets_its_tags_from_every_algorithm(sentence, method):
    adapted = pickle.loads(pickle.dumps(hmmtag.train(CORPUS * 50, method).adapt([sentence], 1)))
    words = words_of(sentence)
    tags = adapted.label_sents([words])[0]
    assert tags == [tag or own for (_, tag), own in zip(sentence, tags, strict=True)]
    paths = adapted.nbest(words, 10_000)
    assert paths[0].tags == tags == [*adapted.explain(words).tags]
    assert paths[0].log_prob == pytest.approx(adapted.log_joint(words, tags))
    assert all(0 < share <= 1 + 1e-9 for share in adapted.confidences(words, tags))
    assert all(sum(row.values()) == pytest.approx(1) for row in adapted.posteriors(words))
    assert all(math.isfinite(path.log_prob) for path in paths)


def test_an_adapted_model_samples_its_new_words():
    drawn = hmmtag.train(CORPUS).adapt(FIXES).sample(300, seed=0)
    pairs = {pair for sentence in drawn for pair in sentence}
    assert ("Zorb", "A") in pairs
    assert pairs <= {pair for sentence in CORPUS + FIXES for pair in sentence}


def test_one_sentence_overrules_the_commonest_word_but_only_there(penn, tmp_path):
    fix = parse("She/PRP wrote/VBD “/`` the/NN ”/'' on/IN the/DT wall/NN ./.")[0]
    others = [["She", "wrote", "the", "book", "."], ["the", "end"]] * 1000
    before = penn.tag(words_of(fix))
    for adapted in reopened(penn.adapt([fix]), tmp_path):
        # Among many words, another decoder does the work.
        assert adapted.tag(words_of(fix)) == fix
        assert adapted.tag_sents([*others, words_of(fix)], threads=2) == [
            *penn.tag_sents(others),
            fix,
        ]
        assert adapted.column == "xpos"
    assert penn.tag(words_of(fix)) == before != fix


def test_a_new_tag_leaves_the_guesses_at_unknown_words_alone(penn, tmp_path):
    """It sorts first, and the guesser's features name tags by their places."""
    words = ["The", "reblogged", "anti-wugs", "were", "outsmarting", "well-zorbed", "SHELFS"]
    with pytest.warns(HmmtagWarning, match="gains the tag '!'"):
        adapted = penn.adapt([[("!", "!")]], weight=1e-3)
    adapted = adapted.adapt([[("?", "!!")]], weight=1e-3)
    for each in reopened(adapted, tmp_path):
        assert each.tags == ("!", "!!", *penn.tags)
        for old, new in zip(penn.posteriors(words), each.posteriors(words), strict=True):
            assert new == pytest.approx(old, abs=1e-4)


def test_unknown_words_like_the_corrected_ones_get_their_new_tag(penn):
    shuffler = random.Random(0)
    genes = ["".join(shuffler.choices("bcdfghk", k=4)) + "-7q" for _ in range(41)]
    frames = ["Mice/NNS express/VBP {}/GENE ./.", "We/PRP deleted/VBD {}/GENE in/IN yeast/NN ./."]
    adapted = penn.adapt(parse(*(frames[at % 2].format(genes[at]) for at in range(40))))
    assert adapted.tag(["Rats", "express", genes[40], "."])[2][1] == "GENE"
    assert adapted.tag(["We", "feel", "grumpitude", "."])[2][1] != "GENE"


def test_a_blank_is_not_learned(penn):
    adapted = penn.adapt([[("Zorbs", None), ("glorp", "UH"), ("wuggily", "_"), (".", "")]])
    assert [adapted.knows(word) for word in ("Zorbs", "glorp", "wuggily")] == [False, True, False]
    assert adapted.tags == penn.tags


def test_the_later_correction_counts(penn):
    first, other, last = parse(
        "Give/VB the/NN up/RP", "Sell/VB an/UH it/PRP", "Give/VB the/FW up/RP"
    )
    adapted = penn.adapt([first, other]).adapt([last])
    assert adapted.tag_sents(map(words_of, (last, other))) == [last, other]


def test_corrections_that_cannot_all_hold_are_told_of():
    tagger = hmmtag.train(CORPUS)
    with pytest.warns(HmmtagWarning, match="cannot follow every tag given to 'fish'"):
        tagger.adapt(parse("old/J fish/N", "old/J fish/V"))
    with pytest.warns(HmmtagWarning, match="given to 'man'"):
        adapted = tagger.with_lexicon({"man": "P"}).adapt(FIXES)
    assert adapted.tag(["man"]) == [("man", "P")]


def test_a_corrected_compound_is_one_word_in_raw_text(penn, tmp_path):
    fix = parse("A/DT zorb-cell/NN grew/VBD ./.")[0]
    for adapted in reopened(penn.adapt([fix]), tmp_path):
        assert [token[:2] for token in adapted.tag_text("A zorb-cell grew.")[0]] == fix


@pytest.mark.parametrize(
    "line",
    [
        "The/DET dog/NOUN barks/VERB ./PUNCT",
        "The/_ dog/NOUN barks/_ ./_",
        "He/PPS is/BEZ in/IN the/AT house/NN ./.",
        "Der/ART Hund/N bellt/VVFIN ./$.",
    ],
)
def test_another_tagset_is_refused(penn, line):
    with pytest.raises(HmmtagError, match="another tagset"):
        penn.adapt(parse(line))


def test_what_is_no_corpus_is_refused():
    tagger = hmmtag.train(CORPUS)
    for corpus in ("fixes.txt", FIXES[0], [["The", "man"]], [[("man", 3)]], [[(None, "N")]]):
        with pytest.raises(TypeError):
            tagger.adapt(corpus)
    for corpus in ([], [[]], [[("man", None)]]):
        with pytest.raises(HmmtagError, match="found no corrections"):
            tagger.adapt(corpus)
    for weight in (0, -1, math.nan, math.inf):
        with pytest.raises(HmmtagError, match="weight must be"):
            tagger.adapt(FIXES, weight)


@pytest.mark.parametrize("path", sorted(FROZEN.glob("v*/*.hmmtag")), ids=str)
def test_an_old_file_is_adapted_unless_its_method_cannot_be(path):
    tagger = hmmtag.load(path)
    fix = [*zip(["the", "zorb", "the"], tagger.tags[::-1] * 3, strict=False)]
    if tagger.method in ("hmm", "tnt", "bigram", "trigram", "whole-text"):
        assert pickle.loads(pickle.dumps(tagger.adapt([fix]))).tag(words_of(fix)) == fix
    else:
        with pytest.raises(HmmtagError, match=f"{tagger.method} method cannot be adapted"):
            tagger.adapt([fix])


def test_the_same_corrections_give_the_same_file(french):
    fixes = [[word._replace(upos="X", xpos=None) for word in french.annotate(invented.TEXT)[0]]]
    assert model_bytes(french.adapt(fixes)) == model_bytes(french.adapt(fixes))


def test_a_model_of_one_column_takes_that_from_words(penn):
    words = [word._replace(upos="X", lemma="x") for word in penn.annotate(SENTENCE)[0]]
    words[1] = words[1]._replace(xpos="FW")
    assert penn.adapt([words]).tag_text(SENTENCE)[0][1][:2] == ("back", "FW")


def test_every_column_of_a_whole_text_model_is_corrected(english, tmp_path):
    words = english.annotate(SENTENCE)[0]
    # The rule of agreement would make this verb plural.
    singular = "Mood=Ind|Number=Sing|Person=1|Tense=Pres|VerbForm=Fin"
    words[1] = words[1]._replace(upos="VERB", xpos="VBP", feats=singular)
    words[3] = words[3]._replace(upos="LAW", xpos="LW", feats="Kind=Act", lemma="Bill")
    words[7] = words[7]._replace(lemma="dat")
    other = "We were reading the newer books."
    for adapted in reopened(english.adapt([words]), tmp_path):
        assert adapted.annotate(SENTENCE) == [words]
        assert adapted.lemmas([SENTENCE]) == [[word.lemma for word in words]]
        assert adapted.annotate(other) == english.annotate(other)


def test_the_columns_that_were_left_follow_a_corrected_tag(english):
    text = "We saw the dogs there."
    words = english.annotate(text)[0]
    assert words[1][1:4] == ("see", "VERB", "VBD")
    with pytest.warns(HmmtagWarning, match="'saw', 'dogs': a tag was corrected"):
        fixes = [words[0], words[1]._replace(upos="NOUN"), words[2], words[3]._replace(xpos="VBZ")]
        adapted = english.adapt([[*fixes, *words[4:]]])
    _, saw, _, dogs, *_ = adapted.annotate(text)[0]
    assert saw[1:5] == ("saw", "NOUN", "NN", "Number=Sing")
    assert dogs[1:4] == ("dog", "VERB", "VBZ")
    assert "VerbForm=Fin" in dogs.feats


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"upos": "VERB"}, ("VERB", "V")),
        ({"xpos": "V"}, ("VERB", "V")),
        ({"upos": "ANIMAL"}, ("ANIMAL", "N")),
        ({"feats": "Gender=Masc"}, ("NOUN", "N")),
        ({"lemma": "félin"}, ("NOUN", "N")),
    ],
)
def test_one_cell_is_enough_for_a_trained_whole_text_model(french, given, expected, tmp_path):
    text = "Le chat parle du chien."
    before = french.annotate(text)[0]
    words = [Word(word.text, None, None, None, None, 0, 0) for word in before]
    words[1] = words[1]._replace(**given)
    for adapted in reopened(french.adapt([words]), tmp_path):
        after = adapted.annotate(text)[0]
        assert (after[1].upos, after[1].xpos) == expected
        assert after[1] == after[1]._replace(**given)
        assert after[3:] == before[3:]


@pytest.mark.parametrize("lacking", [[4], [5], [2, 4, 5]])
def test_a_whole_text_model_that_lacks_columns(lacking, tmp_path):
    rows = [line.split("\t") for line in "".join(invented.sentences()).split("\n")]
    lines = ("\t".join("_" if at in lacking else cell for at, cell in enumerate(r)) for r in rows)
    (tmp_path / "train.conllu").write_text("\n".join(lines), "utf-8")
    tagger = hmmtag.train_treebank(tmp_path / "train.conllu")
    fix = Word("chat", "chatter", "INTJ", "I", "Polite=Form", 0, 4)
    with pytest.warns(HmmtagWarning, match="left out .* no such column"):
        adapted = tagger.adapt([[fix]])
    names = {2: "lemma", 4: "xpos", 5: "feats"}
    assert adapted.annotate("chat") == [[fix._replace(**{names[at]: None for at in lacking})]]


def test_the_released_whole_text_file_is_adapted():
    tagger = hmmtag.load(FROZEN / "whole-text-v2.hmmtag")
    words = tagger.annotate(invented.TEXT)[0]
    words[1] = words[1]._replace(upos="PROPN", lemma="Renard")
    assert columns_of(tagger.adapt([words]).annotate(invented.TEXT)[0]) == columns_of(words)
