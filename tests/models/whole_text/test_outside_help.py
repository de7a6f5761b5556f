"""Lemma lists, other treebanks and clitics, on invented treebanks."""

import pickle
import sys
from pathlib import Path

import invented_treebank as invented
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag
from hmmtag.api.loading import decode_model
from hmmtag.api.tagger import pipeline_of
from hmmtag.core.archive import encode_record
from hmmtag.core.columns import Strings
from hmmtag.core.record import unpacked
from hmmtag.core.text import fingerprints
from hmmtag.models.lemmas.lemma_list import LemmaList
from hmmtag.pipeline.storing import record_of

FROZEN = Path(__file__).parents[2] / "frozen" / "v4" / "lemma-list.hmmtag"
LIST = "".join(
    [f"{verb}{end}\t{verb}er\n" for verb in invented.VERBS for end in ("e", "ent")]
    + [f"{noun}s\t{noun}\n" for noun in invented.NOUNS]
    + ["boivent\tboire\n", "chevaux\tcheval\n", "vont\taller\n"]
)
TEXT = "Les chevaux boivent du jardin."


def conllu(*sentences):
    """A word is form/upos/lemma. A + before it takes the space away; token=a,b is two words."""
    lines = []
    for sentence in sentences:
        tokens, number = sentence.split(), 0
        for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
            whole, _, words = token.lstrip("+").rpartition("=")
            misc, words = "SpaceAfter=No" if following[:1] == "+" else "_", words.split(",")
            if whole:
                lines.append(
                    f"{number + 1}-{number + len(words)}\t{whole}" + "\t_" * 7 + "\t" + misc
                )
            for word in words:
                form, upos, lemma = [*word.split("/"), ""][:3]
                cells = [str(number := number + 1), form, lemma or form.lower(), upos, *"_____"]
                lines.append("\t".join([*cells, "_" if whole else misc]))
        lines.append("")
    return "\n".join(lines) + "\n"


def words(tagger, text, field="text"):
    return " ".join(getattr(word, field) for own in tagger.annotate(text) for word in own)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    (folder / "main.conllu").write_text("".join(invented.sentences()), "utf-8")
    (folder / "list.tsv").write_text(LIST, "utf-8")
    return folder


@pytest.fixture(scope="module")
def listed(folder):
    return hmmtag.train_treebank(folder / "main.conllu", lemma_list=folder / "list.tsv")


SPELLINGS = st.text("abcé", min_size=1, max_size=7)


@given(st.lists(st.tuples(SPELLINGS, SPELLINGS), min_size=1), SPELLINGS)
def test_a_list_gives_back_just_the_lemmas_that_went_in(pairs, other):
    lemma_list, wanted = LemmaList.of(pairs), {other: set()}
    for form, lemma in pairs:
        wanted.setdefault(form, set()).add(lemma)
        wanted.setdefault(lemma, set()).add(lemma)
    lemmas = lemma_list.paradigms().lemmas
    keys = fingerprints(Strings.of([form.upper() for form in wanted]), without_case=True)
    for key, own in zip(keys.tolist(), wanted.values(), strict=True):
        found = {lemmas[at] for at in lemma_list.index.lemmas_of(key)}
        assert found <= own and len(found) == min(len(own), 4)


def test_a_list_gives_irregular_lemmas_on_every_route(folder, listed, tmp_path):
    assert "cheval " not in words(hmmtag.train_treebank(folder / "main.conllu"), TEXT, "lemma")
    listed.save(tmp_path / "m")
    adapted = listed.adapt([[hmmtag.Word("lutins", "lutin", "NOUN", None, None, 0, 0)]])
    copies = hmmtag.load(tmp_path / "m"), pickle.loads(pickle.dumps(listed)), hmmtag.load(FROZEN)
    for tagger in (listed, adapted, *copies):
        assert words(tagger, TEXT, "lemma") == "le cheval boire de le jardin ."


def test_a_list_tells_the_guesser_what_a_new_word_is(folder, listed, cli, tmp_path):
    (tmp_path / "verb").write_text(LIST + "zog\tzoger\nzoge\tzoger\nzogent\tzoger\n", "utf-8")
    (tmp_path / "noun").write_text(LIST + "zoges\tzoge\n", "utf-8")
    for name in ("verb", "noun"):
        cli("train", folder / "main.conllu", "--column=all", "--lemma-list", name, "-o", "m")
        printed = " ".join(cli("info", "m", "--word", "zoge").stdout.split())
        assert f"its listed lemma inflects like {name.upper()}" in printed


def test_the_treebanks_conventions_overrule_the_lists(folder, tmp_path):
    """This list names a verb by its form in -o, where the treebank has the infinitive."""
    stems = [*invented.VERBS, "chant"]
    pairs = [f"{stem}{end}\t{stem}o\n" for stem in stems for end in ("e", "ent")]
    (tmp_path / "list").write_text("".join(pairs), "utf-8")
    tagger = hmmtag.train_treebank(folder / "main.conllu", lemma_list=tmp_path / "list")
    assert words(tagger, "Le chat parle. Les chats chantent.", "lemma").count("er ") == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "list: no entries"), ("a\tb\nchats chat\n", "list, line 2"), ("a\tb\tc\n", "line 1")],
)
def test_a_bad_list_is_refused(folder, cli, tmp_path, content, message):
    (tmp_path / "list").write_text(content)
    done = cli("train", folder / "main.conllu", "--column=all", "--lemma-list=list", "-o", "m")
    assert (done.returncode, message in done.stderr, done.stderr.count("\n")) == (1, True, 1)


def test_a_code_needs_the_extra_and_tagging_does_not(folder, monkeypatch):
    with pytest.raises(hmmtag.HmmtagError, match="no lemma list for 'xx'"):
        hmmtag.train_treebank(folder / "main.conllu", lemma_list="xx")
    data = pickle.dumps(hmmtag.train_treebank(folder / "main.conllu", lemma_list="id"))
    monkeypatch.setitem(sys.modules, "simplemma", None)
    with pytest.raises(hmmtag.HmmtagError, match=r"\[lemmas\]"):
        hmmtag.train_treebank(folder / "main.conllu", lemma_list="fr")
    tagger = pickle.loads(data)
    assert words(tagger, "Le chat parle.", "lemma") == "le chat parler ."
    assert "simplemma" in pipeline_of(tagger).credit.credit
    assert "ODbL" in pipeline_of(tagger).credit.licence


@settings(max_examples=100)
@given(data=st.data())
def test_a_damaged_list_never_reaches_compiled_code(listed, data):
    record = record_of(pipeline_of(listed))
    name = data.draw(st.sampled_from(sorted(name for name in record.arrays if "lemma_" in name)))
    values = unpacked(record.arrays[name]).tolist()
    start = data.draw(st.integers(0, len(values)))
    values[start : start + 1] = data.draw(
        st.lists(st.sampled_from([0, 9, 255, -1, 2**31]), max_size=1)
    )
    record.arrays[name] = np.array(
        values, np.uint64 if max(values, default=0) > 2**62 and -1 not in values else None
    )
    try:
        assert words(decode_model(encode_record(record), "m"), TEXT).startswith("Les chevaux")
    except hmmtag.HmmtagError as error:
        assert "damaged" in str(error)


def test_an_irregular_edit_is_not_applied_to_a_stranger(tmp_path):
    verbs = ["su/VERB/savoir", "eu/VERB/avoir", "acquis/VERB/acquérir", "ies/VERB/ir"]
    verbs += [f"{stem}e/VERB/{stem}er" for stem in ("parl", "dout", "chant", "rêv", "pens", "dans")]
    (tmp_path / "t").write_text(
        conllu(*(f"Il/PRON {verb} +./PUNCT" for verb in verbs * 2)), "utf-8"
    )
    tagger = hmmtag.train_treebank(tmp_path / "t")
    lemmas = {"cousu": "cousu", "es": "es", "veux": "veux", "réjouis": "réjouis", "saute": "sauter"}
    for form, lemma in lemmas.items():
        assert words(tagger, f"Il {form}.", "lemma") == f"il {lemma} ."


def test_each_part_learns_from_another_treebank_only_if_that_does_no_harm(folder, tmp_path):
    speech = conllu(*["Tu/PRON/tu dors/VERB/dormir +./PUNCT"] * 12)
    swapped = "".join(invented.sentences() * 3).replace("\tNOUN\t", "\tPROPN\t")
    (tmp_path / "speech").write_text(speech, "utf-8")
    (tmp_path / "swapped").write_text(swapped, "utf-8")
    with pytest.warns(hmmtag.HmmtagWarning) as told:
        others = [tmp_path / "speech", tmp_path / "swapped"]
        tagger = hmmtag.train_treebank(folder / "main.conllu", others=others)
    of_speech, of_swapped = (str(each.message).rpartition(":")[2] for each in told)
    assert "tags" in of_speech and "lemmas" in of_speech and "tags" not in of_swapped
    assert words(tagger, "Tu dors.", "lemma") == "tu dormir ."
    assert words(tagger, "Tu dors. Le chat parle.", "upos") == "PRON VERB PUNCT DET NOUN VERB PUNCT"
    assert words(tagger, "Le chat parle.", "xpos") == "D N V F"


def test_weighted_corpora_and_word_lists_teach_a_whole_text_model(folder, cli, tmp_path):
    (tmp_path / "more").write_text("Le/DET chat/NOUN ,/PUNCT hélas/INTJ ,/PUNCT parle/VERB\n" * 3)
    (tmp_path / "words").write_text("zog\tNOUN\nzug\tVERB\n")
    flags = "--column=all", "--weighted", "more", 0.5, "--word-list", "words"
    assert cli("train", folder / "main.conllu", *flags, "-o", "m").returncode == 0
    tagger = hmmtag.load(tmp_path / "m")
    assert words(tagger, "Le chat, hélas, parle.", "upos").split()[3] == "INTJ"
    assert "the word list" in cli("info", "m", "--word", "zog").stdout
    assert cli("train", "more", "--other", "more", "-o", "n").returncode == 2


STEMS = ["parl", "dout", "chant", "pens", "dans", "mont"]


def test_pronouns_that_are_tokens_come_off_any_verb(tmp_path):
    sentences = [f"{stem}ez/VERB/{stem}er +-vous/PRON/vous +?/PUNCT" for stem in STEMS]
    sentences += [f"Il/PRON {own}/PRON voit/VERB +./PUNCT" for own in ("les", "le", "moi", "vous")]
    sentences += ["Un/DET rendez-vous/NOUN à/ADP Aix-en-Othe/PROPN +./PUNCT"] * 3
    (tmp_path / "t").write_text(conllu(*sentences * 3), "utf-8")
    tagger = pickle.loads(pickle.dumps(hmmtag.train_treebank(tmp_path / "t")))
    assert words(tagger, "Coupez-les. Donne-le-moi.") == "Coupez -les . Donne -le -moi ."
    assert words(tagger, "Coupez-les.", "upos") == "VERB PRON PUNCT"
    assert words(tagger, "Un rendez-vous à Aix-les-Bains.") == "Un rendez-vous à Aix-les-Bains ."


def test_pronouns_inside_a_token_come_off_any_verb(tmp_path):
    sentences = [f"{stem}a-se={stem}a/VERB/{stem}ar,se/PRON +./PUNCT" for stem in STEMS]
    sentences += ["Dar-se-ia=Daria/VERB/dar,se/PRON +./PUNCT", "Eu/PRON te/PRON falarei/VERB/falar"]
    sentences += ["Um/DET guarda-chuva/NOUN +./PUNCT"]
    (tmp_path / "t").write_text(conllu(*sentences * 3), "utf-8")
    tagger = pickle.loads(pickle.dumps(hmmtag.train_treebank(tmp_path / "t")))
    assert (
        words(tagger, "Ligo-te. Dir-te-ei. Um guarda-sol.")
        == "Ligo te . Direi te . Um guarda-sol ."
    )


def test_a_list_says_that_it_cannot_give_lemmas_to_a_treebank_without_any(folder):
    without_lemmas = Path(__file__).parents[3] / "examples" / "tiny.conllu"
    with pytest.warns(hmmtag.HmmtagWarning, match="tiny.conllu has no lemmas to learn from"):
        tagger = hmmtag.train_treebank(without_lemmas, lemma_list=folder / "list.tsv")
    assert tagger.annotate("The dog barks.")[0][1].lemma is None


def test_a_list_with_its_lemmas_first_gets_a_notice(folder, tmp_path):
    pairs = [(f"{verb}er", verb + end) for verb in invented.VERBS for end in ("e", "ent", "ons")]
    (path := tmp_path / "swapped").write_text("".join(f"{a}\t{b}\n" for a, b in pairs), "utf-8")
    with pytest.warns(hmmtag.HmmtagWarning, match="swap the columns"):
        hmmtag.train_treebank(folder / "main.conllu", lemma_list=path)
