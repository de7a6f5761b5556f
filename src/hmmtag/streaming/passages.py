"""From a passage to output bytes: the path that holds no GIL and makes no object for a word."""

import threading
from collections.abc import Callable

from hmmtag.corpus.formats.passage_writer import PassageWriter
from hmmtag.corpus.formats.passages import opening
from hmmtag.corpus.source import as_sentence
from hmmtag.markov.decoder import Decoder
from hmmtag.sentence import Sentence
from hmmtag.trellis.viterbi import DeadEnd
from hmmtag.words.passage import Passage
from hmmtag.words.respelling import Respeller


class PassageTagger:
    """Threads may share it. `plainly` tags and writes sentences that need more care."""

    def __init__(
        self,
        decoder: Decoder,
        format: str,
        writer: PassageWriter,
        plainly: Callable[[list[Sentence], str], bytes],
    ) -> None:
        self._decoder, self._format, self._writer, self._plainly = decoder, format, writer, plainly
        self._own = threading.local()

    def __call__(self, source: str, cite_source: bool, passage: Passage) -> bytes:
        model = self._decoder.model
        if not hasattr(self._own, "respeller"):
            self._own.respeller = Respeller(model.lexicon.spelling)
        scorer = model.scorer(self._own.respeller.batch_of(passage), self._decoder.beam)

        def plainly(first: int, end: int) -> bytes:
            sentences = [as_sentence(passage[index], source) for index in range(first, end)]
            for sentence in sentences:
                sentence.cite_source = cite_source
            return self._plainly(sentences, self._format)

        try:
            model.find_best_paths(scorer)
        except DeadEnd:
            return plainly(0, len(passage))  # which raises the error, with its line
        start = opening(self._format, source if cite_source else None)
        parts, index = [], 0
        while index < len(passage):
            written, index = self._writer.write(passage, scorer, index, start)
            parts.append(written)
            if index < len(passage):
                parts.append(plainly(index, index + 1))
                index += 1
        return b"".join(parts)
