import pickle
import subprocess
import sys

import pytest
import spacy
from spacy.training import Example
from toy_models import CORPUS

import hmmtag

TEXT = "  She promised to\n back the bill.\n\nHer back is sore."
PENN = "_SP PRP VBD TO _SP VB DT NN . _SP PRP$ NN VBZ JJ ."


def pipeline(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("hmmtag", config=config)
    return nlp


def test_penn_tags_with_white_space_tokens():
    doc = pipeline()(TEXT)
    assert [token.tag_ for token in doc] == PENN.split()
    assert not doc.has_annotation("POS")


def test_universal_tags_fill_pos_unless_told():
    assert [token.pos_ for token in pipeline(model="en-upos")(" She ran")] == [
        "SPACE",
        "PRON",
        "VERB",
    ]
    assert [t.tag_ for t in pipeline(model="en-upos", attribute="tag")("She ran")] == [
        "PRON",
        "VERB",
    ]
    with pytest.raises(hmmtag.HmmtagError, match="Universal"):
        pipeline(attribute="pos")("She ran")


def test_pipe_equals_single_calls_and_follows_spacys_sentences():
    nlp, texts = pipeline(), [TEXT, "", " ", "Time flies."] * 3
    single = [[token.tag_ for token in nlp(text)] for text in texts]
    assert [[token.tag_ for token in doc] for doc in nlp.pipe(texts, batch_size=5)] == single
    nlp.add_pipe("sentencizer", first=True)
    assert [token.tag_ for token in nlp(TEXT)] == PENN.split()


def test_a_saved_pipeline_carries_its_model(tmp_path):
    hmmtag.train(CORPUS).save(tmp_path / "own.hmmtag")
    nlp = pipeline(model=str(tmp_path / "own.hmmtag"))
    nlp.to_disk(tmp_path / "pipeline")
    (tmp_path / "own.hmmtag").unlink()
    code = "import spacy; print(*(t.tag_ for t in spacy.load('pipeline')('A man walks.')))"
    fresh = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path
    )
    assert fresh.stdout == "D N V P\n", fresh.stderr
    for copy in (pipeline().from_bytes(nlp.to_bytes()), pickle.loads(pickle.dumps(nlp))):
        assert [token.tag_ for token in copy("A man walks.")] == list("DNVP")


def test_labels_scores_and_the_error_handler():
    nlp = pipeline()
    assert "VBZ" in nlp.get_pipe("hmmtag").labels
    gold = {"words": ["She", "ran"], "tags": ["PRP", "NN"]}
    assert nlp.evaluate([Example.from_dict(nlp.make_doc("She ran"), gold)])["tag_acc"] == 0.5

    nlp, failed = pipeline(model="ice-cream"), []
    with pytest.raises(hmmtag.HmmtagError, match="no possible path"):
        list(nlp.pipe(["1 2", "9"]))
    nlp.set_error_handler(lambda name, component, docs, error: failed.extend(docs))
    assert [doc.text for doc in nlp.pipe(["1 2", "9", "3"])] == ["1 2", "3"]
    assert [doc.text for doc in failed] == ["9"]


def test_white_space_has_spacys_own_tag_with_any_model():
    for model in ("en", "en-upos"):
        token = pipeline(model=model)("She\nran")[1]
        assert (token.tag_, token.pos_) == ("_SP", "SPACE")


def test_sentence_starts_are_set_unless_another_component_would():
    nlp, text = pipeline(), " Dr. Lee ran; we sat. It rains."
    assert [each.text for each in nlp(text).sents] == [" Dr. Lee ran; we sat.", "It rains."]
    assert [len([*doc.sents]) for doc in nlp.pipe(["", " ", "One two"])] == [0, 1, 1]
    nlp.add_pipe("sentencizer", config={"punct_chars": [";"]})
    assert [each.text for each in nlp(text).sents] == [" Dr. Lee ran;", "we sat. It rains."]


def test_a_multiword_token_is_tagged_as_its_words(tmp_path):
    rows = [
        "1 Il il PRON P _",
        "2 parle parler VERB V _",
        "3-4 aux _ _ _ _",
        "3 à à ADP A _",
        "4 les le DET D Definite=Def|Number=Plur",
        "5 chats chat NOUN N Number=Plur",
    ]
    sentence = "".join("\t".join([*row.split(), *"____"]) + "\n" for row in rows)
    (tmp_path / "fr.conllu").write_text(f"{sentence}\n" * 5, "utf-8")
    hmmtag.train_treebank(tmp_path / "fr.conllu").save(tmp_path / "fr")
    *_, fused, last = pipeline(model=str(tmp_path / "fr"))("Il parle aux chats")
    assert (fused.pos_, fused.tag_, fused.lemma_) == ("ADP", "A_D", "à le")
    assert (str(fused.morph), last.lemma_) == ("Definite=Def|Number=Plur", "chat")
