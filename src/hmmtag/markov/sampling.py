"""Drawing sentences from a model."""

from random import Random

from hmmtag.markov.decoder import Decoder
from hmmtag.types import TaggedSentence


def draw_sentence(decoder: Decoder, random: Random, max_length: int) -> TaggedSentence:
    model, tags = decoder.model, decoder.model.lexicon.tags
    sentence: TaggedSentence = []
    before = previous = boundary = len(tags)
    while len(sentence) < max_length:
        last_word = [word for word, _ in sentence[-1:]]
        row = decoder.scorer((last_word,), 0).transitions(0, len(last_word), before, previous)
        if not model.has_end_state:
            row[boundary] = 0
        if not any(row):  # an excerpt of larger tables, or an unsmoothed model, stops here
            break
        before, (previous,) = previous, random.choices(range(boundary + 1), row)
        if previous == boundary:
            break
        sentence.append((model.draw_word(random, sentence, previous), tags[previous]))
    return sentence
