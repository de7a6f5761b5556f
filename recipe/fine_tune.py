"""Step 1: fine-tune the teacher on EWT train, and on the headwords of WordNet's examples."""

import random
from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor

from recipe import sources, wordnet
from recipe.teacher import Encoded, Teacher, batches

EPOCHS = 6
_BATCH_PIECES = 600
_ENCODER_RATE, _HEAD_RATE = 2e-4, 2e-3
_WARM_UP = 0.05  # of all steps
_EXAMPLES_AN_EPOCH = 6000


def fine_tuned_teacher(corpora: Path, encoder: Path, checkpoint: Path) -> Teacher:
    """Goes on from `checkpoint`, which it writes after every epoch."""
    torch.manual_seed(0)
    gold = sources.read_treebank(corpora / "en_ewt-ud-train.conllu.gz")
    analyses = sorted({analysis for sentence in gold for analysis in sentence.analyses})
    teacher = Teacher(encoder, analyses, wordnet.read_forms(corpora))
    encoder_weights = [weight for weight in teacher.encoder.parameters() if weight.requires_grad]
    optimiser = torch.optim.AdamW(
        [
            {"params": [*encoder_weights, *teacher.clue_embedding.parameters()]},
            {"params": teacher.heads.parameters()},
        ],
        fused=True,
    )
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        teacher.load_state_dict(saved["teacher"])
        optimiser.load_state_dict(saved["optimiser"])
        done = saved["epochs"]
    if done == EPOCHS:
        return teacher.eval()

    train = [teacher.encode(sentence) for sentence in gold]
    dev = list(map(teacher.encode, sources.read_treebank(corpora / "en_ewt-ud-dev.conllu.gz")))
    examples = [
        teacher.encode(sentence)
        for sentence in sources.read_source(corpora, sources.WORDNET)
        if any(_is_ambiguous(teacher, sentence.words[at]) for at in sentence.allowed)
    ]
    for epoch in range(done, EPOCHS):
        _train_epoch(teacher, optimiser, train, examples, epoch)
        print(f"epoch {epoch + 1} of {EPOCHS}, EWT dev: {accuracies(teacher, dev)}", flush=True)
        state = {"teacher": teacher.state_dict(), "optimiser": optimiser.state_dict()}
        torch.save({**state, "epochs": epoch + 1}, checkpoint.with_suffix(".partial"))
        checkpoint.with_suffix(".partial").replace(checkpoint)
    return teacher.eval()


def _is_ambiguous(teacher: Teacher, word: str) -> bool:
    return len({tag[0] for tag in teacher.forms.get(word.lower(), ())}) > 1


def _train_epoch(
    teacher: Teacher,
    optimiser: torch.optim.Optimizer,
    gold: list[Encoded],
    examples: list[Encoded],
    epoch: int,
) -> None:
    shuffler = random.Random(epoch)
    torch.manual_seed(epoch)
    items = gold + shuffler.sample(examples, min(len(examples), _EXAMPLES_AN_EPOCH))
    shuffler.shuffle(items)
    steps = list(batches(items, _BATCH_PIECES))
    shuffler.shuffle(steps)
    teacher.train()
    for step, batch in enumerate(steps):
        progress = (epoch + (step + 0.5) / len(steps)) / EPOCHS
        schedule = min(progress / _WARM_UP, (1 - progress) / (1 - _WARM_UP))
        for group, rate in zip(optimiser.param_groups, (_ENCODER_RATE, _HEAD_RATE), strict=True):
            group["lr"] = rate * schedule
        optimiser.zero_grad()
        _loss(teacher, batch).backward()
        torch.nn.utils.clip_grad_norm_(teacher.parameters(), 1.0)
        optimiser.step()
    teacher.eval()


def _loss(teacher: Teacher, batch: Sequence[Encoded]) -> Tensor:
    heads = teacher(batch)
    # Of an example, only the headword's class is known. Its other words add nothing.
    loss = -(heads[0] + teacher.allowed_upos(batch)).logsumexp(1).sum()
    for index, (head, labels) in enumerate(zip(heads, teacher.labels, strict=True)):
        ids = {label: number for number, label in enumerate(labels)}
        targets = [
            target
            for item in batch
            for target in [ids[analysis[index]] for analysis in item.sentence.analyses]
            or [-1] * len(item.sentence.words)
        ]
        loss += torch.nn.functional.nll_loss(
            head, torch.tensor(targets), ignore_index=-1, reduction="sum"
        )
    return loss / _BATCH_PIECES


def accuracies(teacher: Teacher, gold: Sequence[Encoded]) -> str:
    pairs = [
        pair
        for batch in batches(gold, _BATCH_PIECES)
        for pair in zip(
            teacher.choose(batch),
            [analysis for item in batch for analysis in item.sentence.analyses],
            strict=True,
        )
    ]
    return ", ".join(
        f"{name} {100 * sum(ours[at] == right[at] for ours, right in pairs) / len(pairs):.2f}"
        for at, name in enumerate(("upos", "xpos", "features"))
    )
