"""Teaching the network EWT's analyses and the teacher's."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from hmmtag.models.network.features import Feature
from hmmtag.models.network.network import Layer, Network
from recipe.network.model import Student
from recipe.network.variation import Varier
from recipe.network.vocabulary import Vocabulary, keys_of
from recipe.sources import COLUMNS, Analysis, Word, Words, label_of, labels_of

EPOCHS = 5
GOLD_WEIGHT = 4  # times that EWT is gone through in each epoch
_BATCH_WORDS = 1000
_RATE = 6e-3
_WARM_UP = 0.01  # of all steps
# A word that was seen n times loses its own rows in a share of its uses, which is this plus
# 1 / (n + 1). So the network learns to tag the unknown words, which have none.
_FORGOTTEN = 0.03
_UNLISTED = 0.2  # of those also lose their classes in the word list
_COLUMN_WEIGHTS = {"upos": 0.5, "xpos": 1.0, "morph": 0.5}
_PIECE_WIDTH = 192  # principal components of the pretrained vectors


def train_network(
    gold: list[Words],
    labelled: list[Words],
    listed: Mapping[str, Mapping[str, int]],
    checkpoint: Path,
) -> tuple[Network, dict[str, Layer]]:
    """The network and its head for each column. Goes on from `checkpoint`, written each epoch."""
    torch.manual_seed(0)
    torch.set_num_threads(1)  # the matrices are too small to share out
    torch.set_flush_denormal(True)
    analyses = sorted({word.analysis for sentence in gold for word in sentence})
    sentences = gold * GOLD_WEIGHT + labelled
    varier = Varier(sentences, listed)
    pieces, vectors = _pretrained_words()
    counts = Counter(word.form for sentence in sentences for word in sentence)
    vocabulary = Vocabulary(counts, pieces, listed)
    student = Student(vocabulary, vectors, [len(labels_of(analyses, own)) for own in COLUMNS])
    dense = [values for values in student.parameters() if values is not student.rows.weight]
    optimisers = [
        torch.optim.Adam(dense, fused=True),
        torch.optim.SparseAdam([student.rows.weight]),
    ]
    parts, done = [student, *optimisers], 0
    if checkpoint.exists():
        done, *states = torch.load(checkpoint, weights_only=True)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    for epoch in range(done, EPOCHS):
        examples = Examples(varier.epoch(epoch), vocabulary, analyses, counts)
        batches, total = examples.batches(epoch), 0.0
        torch.manual_seed(epoch)
        for step, batch in enumerate(batches):
            progress = (epoch + (step + 0.5) / len(batches)) / EPOCHS
            loss = examples.loss(student, batch)
            student.zero_grad()
            loss.backward()
            for optimiser in optimisers:
                optimiser.param_groups[0]["lr"] = _RATE * min(progress / _WARM_UP, 1 - progress)
                optimiser.step()
            student.keep_in_range()
            total += loss.item()
        unfinished = checkpoint.with_suffix(".partial")
        torch.save([epoch + 1, *(part.state_dict() for part in parts)], unfinished)
        unfinished.replace(checkpoint)
        print(
            f"network: epoch {epoch + 1} of {EPOCHS}, loss {total / len(batches):.4f}", flush=True
        )
    network, heads = student.in_integers()
    return network, dict(zip(COLUMNS, heads, strict=True))


class Examples:
    """An epoch's sentences. Each distinct `Word` is worked out once, and known by its number."""

    def __init__(
        self,
        sentences: Iterable[Words],
        vocabulary: Vocabulary,
        analyses: Sequence[Analysis],
        counts: Counter[str],
    ) -> None:
        numbers: dict[Word, int] = defaultdict(count().__next__)
        self._by_length: dict[int, list[list[int]]] = defaultdict(list)
        for sentence in sentences:
            self._by_length[len(sentence)].append([*map(numbers.__getitem__, sentence)])
        self._rows = torch.from_numpy(vocabulary.rows_of(keys_of(word.form for word in numbers)))
        uses = torch.tensor([max(counts[word.form], counts[word.form.lower()]) for word in numbers])
        self._forgotten = _FORGOTTEN + 1 / (uses.clamp(min=2) + 1)
        choices = [(word.analysis, word.runner_up or word.analysis) for word in numbers]
        self._shares = torch.tensor([(1 - word.doubt, word.doubt) for word in numbers])
        self._tags = []  # for each column, [words, 2]
        for column in COLUMNS:
            ids = {label: at for at, label in enumerate(labels_of(analyses, column))}
            tag_of = {own: ids[label_of(own, column)] for own in {*chain(*choices)}}
            self._tags.append(
                torch.tensor([(tag_of[one], tag_of[other]) for one, other in choices])
            )

    def batches(self, seed: int) -> list[Tensor]:
        """Each is [sentences, words]. Its sentences have one length, and so need no padding."""
        shuffler = random.Random(seed)
        batches = [*chain(*(_batches(own, shuffler) for own in self._by_length.values()))]
        shuffler.shuffle(batches)
        return batches

    def loss(self, student: Student, batch: Tensor) -> Tensor:
        """The cross-entropy against the teacher's two best analyses."""
        rows, words = self._rows[batch].long(), batch.flatten()
        draws = torch.rand(batch.shape) / self._forgotten[batch]
        for feature, share in {Feature.WORD: 1, Feature.FORM: 1, Feature.LISTED: _UNLISTED}.items():
            rows[..., int(feature)] *= draws > share
        shares, loss = self._shares[words], torch.zeros(())
        for column, scores, tags in zip(COLUMNS, student(rows), self._tags, strict=True):
            chosen = scores.log_softmax(1).gather(1, tags[words])
            loss = loss - _COLUMN_WEIGHTS[column] * (chosen * shares).sum()
        return loss / _BATCH_WORDS


def _batches(sentences: list[list[int]], shuffler: random.Random) -> Iterator[Tensor]:
    shuffler.shuffle(sentences)
    words = torch.from_numpy(np.array(sentences, np.int64))
    yield from words.tensor_split(-(-words.numel() // _BATCH_WORDS))


def _pretrained_words() -> tuple[list[str], Tensor]:
    """The teacher's pieces that are whole words, and their vectors before fine-tuning."""
    from transformers import AutoModel, AutoTokenizer

    from recipe.teacher import ENCODER

    pieces = AutoTokenizer.from_pretrained(ENCODER).get_vocab()
    # Ġ is how its vocabulary spells the space before a word.
    words = {
        own[1:]: at
        for own, at in sorted(pieces.items())
        if own[0] == "Ġ" and own[1:].isascii() and own[1:].isalpha()
    }
    encoder = AutoModel.from_pretrained(ENCODER, num_hidden_layers=0, add_pooling_layer=False)
    vectors = encoder.get_input_embeddings().weight.detach()[[*words.values()]]
    vectors = vectors - vectors.mean(0)
    components = torch.linalg.eigh(vectors.T @ vectors).eigenvectors[:, -_PIECE_WIDTH:]
    return [*words], vectors @ components
