"""The spaCy component behind `nlp.add_pipe("hmmtag")`, which spaCy finds by an entry point."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.errors import MissingExtraError, ModelError, OptionError

try:
    from spacy.language import Language
    from spacy.parts_of_speech import IDS
    from spacy.scorer import Scorer
    from spacy.tokens import Doc, MorphAnalysis, Token
    from spacy.training import Example
    from spacy.util import minibatch, raise_error
except ImportError as error:
    raise MissingExtraError.of("spacy") from error

if TYPE_CHECKING:
    from hmmtag.api.tagger import Tagger

_MODEL_FILE = "model.hmmtag"
_SENTENCE_START = "token.is_sent_start"
_CONTENT_TAGS = ("VERB", "NOUN", "PROPN", "ADJ", "AUX")  # the likeliest head of a token first


@Language.factory(
    "hmmtag",
    default_config={"model": "en-penn", "attribute": None},
    assigns=["token.tag", "token.pos", "token.morph", "token.lemma", _SENTENCE_START],
    default_score_weights={"tag_acc": 1.0, "pos_acc": 0.0, "morph_acc": 0.0, "lemma_acc": 0.0},
)
def make_component(nlp: Language, name: str, model: str, attribute: str | None) -> "Component":
    """`attribute` is "tag" or "pos"; by default "pos" if all the model's tags are Universal."""
    return Component(model, attribute, name, nlp)


class Component:
    # spaCy imports this module whenever it makes a pipeline, so hmmtag's own imports wait.

    _nlp: Language | None = None
    _error_handler: Callable[..., None] = staticmethod(raise_error)

    def __init__(
        self, model: str, attribute: str | None, name: str = "hmmtag", nlp: Language | None = None
    ) -> None:
        if attribute not in (None, "tag", "pos"):
            raise OptionError(f"attribute must be 'tag' or 'pos', not {attribute!r}")
        self._model, self._attribute, self.name, self._nlp = model, attribute, name, nlp

    @cached_property
    def tagger(self) -> "Tagger":
        """Loaded on first use: a saved pipeline brings its own copy, and the path may be gone."""
        from hmmtag.api.loading import load

        return load(self._model)

    def __call__(self, doc: Doc) -> Doc:
        self._annotate([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], batch_size: int = 128) -> Iterator[Doc]:
        for batch in minibatch(docs, size=batch_size):
            try:
                self._annotate(batch)
            except Exception as error:
                if len(batch) > 1:  # again one by one, so that only the documents at fault are lost
                    yield from self.pipe(batch, 1)
                else:
                    self._error_handler(self.name, self, batch, error)
            else:
                yield from batch

    @property
    def labels(self) -> tuple[str, ...]:
        """Empty until the model can be found: spaCy asks before it restores a saved copy."""
        try:
            return self.tagger.tags
        except ModelError:
            return ()

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        """The accuracy of each attribute that the component sets, under spaCy's names."""
        from hmmtag.api.tagger import pipeline_of

        columns, examples = pipeline_of(self.tagger).further_columns, list(examples)
        sets = {
            "pos": self._fills_pos,
            "tag": not self._fills_pos or ("xpos" in columns and self._attribute is None),
            "morph": "feats" in columns,
            "lemma": "lemma" in columns,
        }
        scores: dict[str, Any] = {}
        for attribute in filter(sets.get, sets):
            getter = (lambda token, _: token.morph.key) if attribute == "morph" else getattr
            scores |= Scorer.score_token_attr(examples, attribute, getter=getter)
        return scores

    def get_error_handler(self) -> Callable[..., None]:
        return self._error_handler

    def set_error_handler(self, handler: Callable[..., None]) -> None:
        self._error_handler = handler

    def to_bytes(self, **_: Any) -> bytes:
        from hmmtag.api.tagger import model_bytes

        return model_bytes(self.tagger)

    def from_bytes(self, data: bytes, **_: Any) -> "Component":
        from hmmtag.api.loading import decode_model

        self.tagger = decode_model(data, "the spaCy pipeline")
        return self

    def to_disk(self, path: str | Path, **_: Any) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        self.tagger.save(Path(path) / _MODEL_FILE)

    def from_disk(self, path: str | Path, **_: Any) -> "Component":
        from hmmtag.api.loading import load

        self.tagger = load(Path(path) / _MODEL_FILE)
        return self

    @property
    def _fills_pos(self) -> bool:
        return self._attribute != "tag" and all(tag in IDS for tag in self.tagger.tags)

    @property
    def _leaves_sentences(self) -> bool:
        """To another component, such as a parser, which would be bound by ours."""
        metas = map(self._nlp.get_pipe_meta, self._nlp.pipe_names) if self._nlp else ()
        return any(_SENTENCE_START in (m.assigns or ()) and m.factory != "hmmtag" for m in metas)

    def _annotate(self, docs: list[Doc]) -> None:
        if self._attribute == "pos" and not self._fills_pos:
            raise OptionError("pos_ holds only Universal tags, and this model has others")
        by_doc = [_sentences(doc, self.tagger) for doc in docs]
        sentences = [sentence for own in by_doc for sentence in own]
        columns = _token_columns(self.tagger, [[each.text for each in own] for own in sentences])
        tokens = [token for sentence in sentences for token in sentence]
        attributes = {"tag": "pos_" if self._fills_pos else "tag_", "lemma": "lemma_"}
        attributes |= {"feats": "morph"} | ({} if self._attribute else {"xpos": "tag_"})
        for name in filter(columns.__contains__, attributes):
            for token, value in zip(tokens, columns[name], strict=True):
                own = MorphAnalysis(token.vocab, value) if name == "feats" else value
                setattr(token, attributes[name], own)
        for token in (token for doc in docs for token in doc if token.is_space):
            if self._fills_pos:
                token.pos_ = "SPACE"
            if self._attribute != "pos":
                token.tag_ = "_SP"
            if "lemma" in columns:
                token.lemma_ = token.text
        if not self._leaves_sentences:
            for doc, own_sentences in zip(docs, by_doc, strict=True):
                _set_sentence_starts(doc, own_sentences)


def _set_sentence_starts(doc: Doc, sentences: list[list[Token]]) -> None:
    if not doc.has_annotation("SENT_START"):
        starts = {0, *(sentence[0].i for sentence in sentences[1:])}
        flags: Any = np.array([1 if at in starts else -1 for at in range(len(doc))])
        doc.from_array(["SENT_START"], flags.astype(np.uint64))  # one by one takes quadratic time


def _token_columns(tagger: "Tagger", sentences: list[list[str]]) -> dict[str, list[str]]:
    """A value for each token. A multiword token is tagged as its words, which are then joined."""
    from hmmtag.api.tagger import pipeline_of
    from hmmtag.core.block import Block
    from hmmtag.core.sentence import Sentence
    from hmmtag.pipeline.pipeline import Request

    block = Block()
    for tokens in sentences:
        block.add_sentence(Sentence(tokens, is_cut=True))
    pipeline_of(tagger).run(block, Request(pipeline_of(tagger).further_columns))
    columns = {
        name: block.columns[name].tolist() for name in ("tag", *pipeline_of(tagger).further_columns)
    }
    firsts = np.flatnonzero(block.of_each_word("parts")).tolist()
    joined = {name: [values[at] for at in firsts] for name, values in columns.items()}
    for token, (first, end) in enumerate(pairwise([*firsts, block.word_count])):
        if end > first + 1:
            for name, value in _joined({k: v[first:end] for k, v in columns.items()}).items():
                joined[name][token] = value
    return joined


def _joined(words: dict[str, list[str]]) -> dict[str, str]:
    """As spaCy merges a treebank's words: the head's upos, and all their features and lemmas."""
    tags = words["tag"]
    head = next((tags.index(tag) for tag in _CONTENT_TAGS if tag in tags), 0)
    feats = words.get("feats", [])
    pairs = (item.partition("=") for own in (*feats, *feats[head:][:1]) for item in own.split("|"))
    features = {name: f"{name}={value}" for name, _, value in pairs if value}
    joined = {
        "tag": tags[head],
        "xpos": "_".join(words.get("xpos", ())),
        "feats": "|".join(features.values()) or "_",
        "lemma": " ".join(words.get("lemma", ())),
    }
    return {name: value for name, value in joined.items() if name in words}


def _sentences(doc: Doc, tagger: "Tagger") -> list[list[Token]]:
    """spaCy's own sentences if it has any, and otherwise ours; without white-space tokens."""
    from hmmtag.api.tagger import pipeline_of

    if doc.has_annotation("SENT_START"):
        starts = {sentence.start_char for sentence in doc.sents}
    else:
        block = pipeline_of(tagger).splitter().feed(doc.text, final=True)
        starts = {*block.offsets()[0][block.first_words[:-1]].tolist()}
    sentences: list[list[Token]] = [[]]
    for token in doc:
        if token.idx in starts:
            sentences.append([])
        if not token.is_space:
            sentences[-1].append(token)
    return [sentence for sentence in sentences if sentence]
