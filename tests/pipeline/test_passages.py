"""The path without Python objects against the plain one, whose writers are the definition."""

from functools import cache

import pytest
from hmmtag.pipeline.annotation import Annotator
from hmmtag.pipeline.passages import PassageTagger
from hmmtag.pipeline.tasks import Tools
from hmmtag.tokenize.spaced import cut_at_spaces
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_models import CORPUS

import hmmtag
from hmmtag.io.formats import text as tokens
from hmmtag.io.reading import ReadOptions
from hmmtag.pipeline.job import plan_job

PARTS = [
    *["The", "old", "can", "fish", "don’t", "é", "e\u0301", "日本", "🙂", "1", "word", "A/B", "x*"],
    *[" ", " ", " ", " ", "  ", "\n", "\n\n", ". ", "\t", "\xa0", "\u2028", "\x85", "\x1f", "\x0c"],
    *['"', '"a"', "“", "\\", "\x01", "\x7f", "\ufeff", "\xad", "*x*", "<s>", "-DOCSTART-", "-LRB-"],
]
texts = st.lists(st.sampled_from(PARTS), max_size=25).map("".join)
ODD_TAGS = {"N": 'a "long" tag, with é and more', "V": "V|x=y"}


@cache
def tagger(kind):
    if kind == "odd tags":
        return hmmtag.train(
            [[(w, ODD_TAGS.get(t, t)) for w, t in s] for s in CORPUS], column="morph"
        )
    return hmmtag.train([*CORPUS, [("n't", "V"), ('"', "P"), ("é", "N")]], kind)


def output(folder, kind, input_format, format, files):
    paths = [folder / "in"] * files
    job, routes = plan_job(
        paths,
        str(folder / "out"),
        ReadOptions(input_format),
        format,
        annotator=Annotator(tagger(kind)),
    )
    try:
        job.run(routes)
    except hmmtag.HmmtagError as error:
        return str(error)
    return (folder / "out").read_bytes()


@pytest.mark.parametrize("format", ["slash", "columns", "conllu", "jsonl"])
@pytest.mark.parametrize("input_format", ["text", "tokens"])
@settings(max_examples=150)
@given(text=texts, kind=st.sampled_from(["hmm", "hmm", "tnt", "odd tags"]), files=st.integers(1, 2))
def test_both_paths_write_the_same_bytes(tmp_path, format, input_format, text, kind, files):
    (tmp_path / "in").write_text(text, "utf-8")
    (tmp_path / "out").write_text("")
    assert PassageTagger.of(Tools(Annotator(tagger("hmm")), None), format, "upos")
    quick = output(tmp_path, kind, input_format, format, files)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PassageTagger, "of", lambda *_: None)
        assert quick == output(tmp_path, kind, input_format, format, files)


@given(text=texts)
def test_lines_of_tokens_are_cut_as_single_lines_are(text):
    lines = [(number, tokens.split(line)) for number, line in enumerate(text.split("\n"), 7)]
    found = [(sentence.line, sentence.words) for sentence in cut_at_spaces(text, 7)]
    assert found == [(number, words) for number, words in lines if words]
