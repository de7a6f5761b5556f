"""From a passage to output bytes: the path that holds no GIL and makes no object for a word."""

from dataclasses import dataclass

from hmmtag.core.passage import Passage
from hmmtag.io.formats.passage_writer import PassageWriter
from hmmtag.io.formats.passages import opening, passage_writer
from hmmtag.io.source import as_sentence
from hmmtag.models.markov.decoder import Decoder
from hmmtag.pipeline.tasks import SentenceTask, Target, Tools


@dataclass(frozen=True)
class PassageTagger:
    """Threads may share it."""

    tools: Tools
    decoder: Decoder
    writer: PassageWriter

    @classmethod
    def of(cls, tools: Tools, format: str, column: str | None) -> "PassageTagger | None":
        """None where the model or the format needs whole sentences."""
        decoder = tools.annotator and tools.annotator.plain_decoder
        writer = decoder and passage_writer(format, decoder.model.lexicon, column)
        return cls(tools, decoder, writer) if decoder and writer else None

    def __call__(self, source: str, target: Target, passage: Passage) -> bytes:
        def plainly(first: int, end: int) -> bytes:
            """For sentences that need more care."""
            sentences = [as_sentence(passage[index], source) for index in range(first, end)]
            for sentence in sentences:
                sentence.cite_source = target.source is not None
            written = SentenceTask(target, sentences).run(self.tools)
            assert isinstance(written, bytes)
            return written

        if (scorer := self.decoder.decode_passage(passage)) is None:
            return plainly(0, len(passage))  # which raises the error, with its line
        start = opening(target.format, target.source)
        parts, index = [], 0
        while index < len(passage):
            written, index = self.writer.write(passage, scorer, index, start)
            parts.append(written)
            if index < len(passage):
                parts.append(plainly(index, index + 1))
                index += 1
        return b"".join(parts)
