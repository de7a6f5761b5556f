"""The neural teacher: a pretrained encoder with a head each for upos, xpos and features."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn
from transformers import AutoModel, AutoTokenizer

from recipe.label import Label
from recipe.sources import Analysis, Sentence

ENCODER = "FacebookAI/roberta-base"
LAYERS = 8  # of its 12, since labelling costs in proportion
_LABELLING_PIECES = 400  # a batch: few enough to stay in the processor's cache
_MOST_PIECES = 4  # of one word: the first three and the last
_STRAIGHT_QUOTES = str.maketrans("‘’“”", "''\"\"")


class Encoded(NamedTuple):
    sentence: Sentence
    pieces: list[int]  # between the encoder's two marks
    starts: list[int]  # [words] where each word's pieces start


class Teacher(nn.Module):
    def __init__(self, analyses: Sequence[Analysis]) -> None:
        """It chooses among `analyses`."""
        super().__init__()
        self.splitter = AutoTokenizer.from_pretrained(ENCODER)
        self.encoder = AutoModel.from_pretrained(
            ENCODER,
            num_hidden_layers=LAYERS,
            add_pooling_layer=False,
            attention_probs_dropout_prob=0.0,
            attn_implementation="eager",  # on a CPU, half as fast again for short sentences
        )
        self.encoder.embeddings.requires_grad_(False)
        self.analyses = list(analyses)
        self.labels = [sorted(set(column)) for column in zip(*analyses, strict=True)]
        # [3, analyses] each analysis as a label of each head
        self.parts = torch.tensor(
            [[labels.index(a[head]) for a in analyses] for head, labels in enumerate(self.labels)]
        )
        self.heads = nn.Linear(self.encoder.config.hidden_size, sum(map(len, self.labels)))
        self._pieces: dict[str, list[int]] = {}

    def encode(self, sentence: Sentence) -> Encoded:
        pieces, starts = [self.splitter.cls_token_id], []
        for word in sentence.words:
            if word not in self._pieces:
                # RoBERTa's vocabulary spells a word with the space before it.
                spaced = " " + word.translate(_STRAIGHT_QUOTES)
                own = self.splitter.encode(spaced, add_special_tokens=False)
                self._pieces[word] = own[:-1][: _MOST_PIECES - 1] + own[-1:]
            starts.append(len(pieces))
            pieces += self._pieces[word]
        return Encoded(sentence, [*pieces, self.splitter.sep_token_id], starts)

    def forward(self, batch: Sequence[Encoded]) -> list[Tensor]:
        """For each head, [words, labels] log-probabilities."""
        longest, pad = max(len(item.pieces) for item in batch), self.splitter.pad_token_id
        ids = torch.tensor([item.pieces + [pad] * (longest - len(item.pieces)) for item in batch])
        first = [row * longest + at for row, item in enumerate(batch) for at in item.starts]
        with torch.autocast("cpu", torch.bfloat16, enabled=self.training and _has_bfloat16()):
            states = self.encoder(input_ids=ids, attention_mask=ids != pad).last_hidden_state
        words = nn.functional.dropout(states.flatten(0, 1)[first].float(), 0.1, self.training)
        scores = self.heads(words).split(list(map(len, self.labels)), dim=1)
        return [part.log_softmax(1) for part in scores]

    def label(self, sentences: Sequence[Sentence]) -> list[list[Label]]:
        found: dict[int, list[Label]] = {}
        for batch in batches([*map(self.encode, sentences)], _LABELLING_PIECES):
            shares, choices = self._probabilities(batch).topk(2)
            labels = (
                Label(best, round(most, 3), second, round(less, 3))
                for (best, second), (most, less) in zip(
                    choices.tolist(), shares.tolist(), strict=True
                )
            )
            for item in batch:
                found[id(item.sentence)] = [next(labels) for _ in item.starts]
        return [found[id(sentence)] for sentence in sentences]

    @torch.inference_mode()
    def _probabilities(self, batch: Sequence[Encoded]) -> Tensor:
        """[words, analyses]. Choosing among whole analyses keeps the three columns in agreement."""
        heads = self(batch)
        heads[0] = heads[0] + self._allowed_upos(batch)
        upos, xpos, features = (head[:, ids] for head, ids in zip(heads, self.parts, strict=True))
        return torch.softmax(upos + xpos + features / 2, dim=1)

    def _allowed_upos(self, batch: Sequence[Encoded]) -> Tensor:
        """[words, upos labels] 0 where a word may take the tag, and very negative elsewhere."""
        rows = torch.zeros(sum(len(item.starts) for item in batch), len(self.labels[0]))
        offset = 0
        for item in batch:
            for position, tags in item.sentence.allowed.items():
                rows[offset + position] = -1e4
                rows[offset + position, [self.labels[0].index(tag) for tag in tags]] = 0
            offset += len(item.starts)
        return rows


def _has_bfloat16() -> bool:
    """A processor without the instructions emulates them, far more slowly than float32."""
    return bool(torch.cpu.get_capabilities().get("avx512_bf16"))


def batches(items: Sequence[Encoded], pieces: int) -> Iterator[list[Encoded]]:
    """Sentences of like length, about `pieces` pieces at a time."""
    batch: list[Encoded] = []
    for item in sorted(items, key=lambda item: len(item.pieces)):
        if batch and (len(batch) + 1) * len(item.pieces) > pieces:
            yield batch
            batch = []
        batch.append(item)
    if batch:
        yield batch
