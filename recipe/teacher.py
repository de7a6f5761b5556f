"""The neural teacher: a pretrained encoder with a head each for upos, xpos and features."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor, nn
from transformers import AutoModel, AutoTokenizer

from recipe.sources import Analysis, Sentence

_LISTED_TAGS = "NN NNS NNP NNPS VB VBZ VBG VBD JJ JJR JJS RB".split()  # noqa: SIM905
_MOST_PIECES = 4  # of one word: the first three and the last
_CASINGS = 5
_CLUES = _CASINGS + 2 * len(_LISTED_TAGS) + 1


class Encoded(NamedTuple):
    sentence: Sentence
    pieces: list[int]  # between the encoder's two marks
    ends: list[int]  # [words + 1] where each word's pieces start, and the last one's end


class Teacher(nn.Module):
    def __init__(
        self, encoder: Path, analyses: Sequence[Analysis], forms: dict[str, dict[str, int]]
    ) -> None:
        """It chooses among `analyses`. `forms` is WordNet's tags for each form."""
        super().__init__()
        self.splitter = AutoTokenizer.from_pretrained(encoder)
        self.encoder = AutoModel.from_pretrained(
            encoder,
            add_pooling_layer=False,
            attention_probs_dropout_prob=0.0,
            attn_implementation="eager",  # on a CPU, half as fast again for short sentences
        )
        self.encoder.get_input_embeddings().requires_grad_(False)
        width = self.encoder.config.hidden_size
        self.analyses, self.forms = list(analyses), forms
        self.labels = [sorted(set(column)) for column in zip(*analyses, strict=True)]
        # [3, analyses] each analysis as a label of each head
        self.parts = torch.tensor(
            [[labels.index(a[head]) for a in analyses] for head, labels in enumerate(self.labels)]
        )
        self.clue_embedding = nn.Linear(_CLUES + 1, width, bias=False)
        nn.init.zeros_(self.clue_embedding.weight)
        self.heads = nn.Linear(2 * width + _CLUES, sum(map(len, self.labels)))
        self._pieces: dict[str, list[int]] = {}
        self._clues: dict[str, Tensor] = {}

    def encode(self, sentence: Sentence) -> Encoded:
        pieces, ends = [self.splitter.cls_token_id], [1]
        for word in sentence.words:
            if word not in self._pieces:
                own = self.splitter.encode(_straight_quotes(word), add_special_tokens=False)
                own = own or [self.splitter.unk_token_id]
                self._pieces[word] = own[:-1][: _MOST_PIECES - 1] + own[-1:]
                self._clues[word] = self._clues_of(word)
            pieces += self._pieces[word]
            ends.append(len(pieces))
        return Encoded(sentence, [*pieces, self.splitter.sep_token_id], ends)

    def _clues_of(self, word: str) -> Tensor:
        """What an uncased encoder cannot see: the casing, and WordNet's senses by tag."""
        kinds = [word.islower(), word.istitle() or word[:1].isupper(), word.isupper()]
        kinds += [word[1:] != word[1:].lower(), word.lower() == word.upper()]
        senses = self.forms.get(word.lower(), {}) | self.forms.get(word.capitalize(), {})
        counts = [senses.get(tag, 0) for tag in _LISTED_TAGS]
        sizes = [math.log1p(count) / 2 for count in counts]
        return torch.tensor([*kinds, *map(bool, counts), *sizes, not senses], dtype=torch.float32)

    def forward(self, batch: Sequence[Encoded]) -> list[Tensor]:
        """For each head, [words, labels] log-probabilities."""
        longest = max(len(item.pieces) for item in batch)
        ids = torch.tensor([item.pieces + [0] * (longest - len(item.pieces)) for item in batch])
        mask = torch.arange(longest) < torch.tensor([[len(item.pieces)] for item in batch])
        offsets = [(row * longest, item.ends) for row, item in enumerate(batch)]
        first = torch.tensor([at + end for at, ends in offsets for end in ends[:-1]])
        last = torch.tensor([at + end - 1 for at, ends in offsets for end in ends[1:]])
        clues = torch.stack([self._clues[word] for item in batch for word in item.sentence.words])
        marks = torch.zeros(ids.numel(), _CLUES + 1)
        marks[first] = nn.functional.pad(clues, (0, 1), value=1)
        with torch.autocast("cpu", torch.bfloat16):
            inputs = self.encoder.get_input_embeddings()(ids)
            inputs = inputs + self.clue_embedding(marks).view_as(inputs)
            states = self.encoder(inputs_embeds=inputs, attention_mask=mask).last_hidden_state
        states = states.flatten(0, 1).float()
        joined = torch.cat([states[first], states[last]], dim=1)
        joined = nn.functional.dropout(joined, 0.15, self.training)
        scores = self.heads(torch.cat([joined, clues], dim=1))
        return [part.log_softmax(1) for part in scores.split(list(map(len, self.labels)), dim=1)]

    def allowed_upos(self, batch: Sequence[Encoded]) -> Tensor:
        """[words, upos labels] 0 where a word may take the tag, and very negative elsewhere."""
        rows = torch.zeros(sum(len(item.sentence.words) for item in batch), len(self.labels[0]))
        offset = 0
        for item in batch:
            for position, tags in item.sentence.allowed.items():
                rows[offset + position] = -1e4
                rows[offset + position, [self.labels[0].index(tag) for tag in tags]] = 0
            offset += len(item.sentence.words)
        return rows

    @torch.inference_mode()
    def choose(self, batch: Sequence[Encoded]) -> list[Analysis]:
        """For each word. Choosing among whole analyses keeps the three columns in agreement."""
        heads = self(batch)
        heads[0] = heads[0] + self.allowed_upos(batch)
        upos, xpos, features = (head[:, ids] for head, ids in zip(heads, self.parts, strict=True))
        return [self.analyses[best] for best in (upos + xpos + features / 2).argmax(1).tolist()]


def _straight_quotes(word: str) -> str:
    return word.translate({0x2018: "'", 0x2019: "'", 0x201C: '"', 0x201D: '"'})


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
