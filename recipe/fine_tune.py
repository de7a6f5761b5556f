"""Step 1: fine-tune the teacher on EWT train."""

import random
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import torch
from torch import Tensor

from recipe import sources
from recipe.quantise import quantise
from recipe.sources import Sentence
from recipe.teacher import Encoded, Teacher, batches

EPOCHS = 2
_BATCH_PIECES = 800
_TOP_LAYER_RATE, _HEAD_RATE = 1.6e-4, 1e-3
_LAYER_DECAY = 0.85  # each layer learns this much more slowly than the one above it
_WARM_UP = 0.05  # of all steps
_LOWER_CASED = 0.06  # of sentences, so that the teacher does not lean on capitals alone
_STEPS_A_CHECKPOINT = 25
_CALIBRATION_STRIDE = 100  # sentences


def fine_tuned_teacher(corpora: Path, checkpoint: Path) -> Teacher:
    """Goes on from `checkpoint`, which it writes every few steps."""
    torch.manual_seed(0)
    gold = sources.read_treebank(corpora / "en_ewt-ud-train.conllu.gz")
    teacher = Teacher(sources.analyses_of(gold))
    layers = [teacher.heads, *reversed(teacher.encoder.encoder.layer)]
    rates = [_HEAD_RATE, *(_TOP_LAYER_RATE * _LAYER_DECAY**n for n in range(len(layers) - 1))]
    optimiser = torch.optim.AdamW([{"params": layer.parameters()} for layer in layers], fused=True)
    steps = [batch for epoch in range(EPOCHS) for batch in _epoch(teacher, gold, epoch)]
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        teacher.load_state_dict(saved["teacher"])
        optimiser.load_state_dict(saved["optimiser"])
        done = saved["steps"]
    teacher.train()
    for step, batch in enumerate(steps[done:], done + 1):
        torch.manual_seed(step)  # so that a resumed run drops out the same units
        progress = (step - 0.5) / len(steps)
        schedule = min(progress / _WARM_UP, (1 - progress) / (1 - _WARM_UP))
        for group, rate in zip(optimiser.param_groups, rates, strict=True):
            group["lr"] = rate * schedule
        optimiser.zero_grad()
        torch.autograd.backward(_loss(teacher, batch))
        torch.nn.utils.clip_grad_norm_(teacher.parameters(), 1.0)
        optimiser.step()
        if step % _STEPS_A_CHECKPOINT == 0 or step == len(steps):
            state = {"teacher": teacher.state_dict(), "optimiser": optimiser.state_dict()}
            torch.save({**state, "steps": step}, checkpoint.with_suffix(".partial"))
            checkpoint.with_suffix(".partial").replace(checkpoint)
            print(f"fine-tuned {step} of {len(steps)} steps", flush=True)
    quantise(teacher.eval().encoder, lambda: teacher.label(gold[::_CALIBRATION_STRIDE]))
    dev = sources.read_treebank(corpora / "en_ewt-ud-dev.conllu.gz")
    print(f"teacher on EWT dev: {accuracies(teacher, dev)}", flush=True)
    return teacher


def _epoch(teacher: Teacher, gold: list[Sentence], epoch: int) -> list[list[Encoded]]:
    shuffler = random.Random(epoch)
    items = [
        teacher.encode(_lower_cased(sentence) if shuffler.random() < _LOWER_CASED else sentence)
        for sentence in shuffler.sample(gold, len(gold))
    ]
    steps = list(batches(items, _BATCH_PIECES))
    shuffler.shuffle(steps)
    return steps


def _lower_cased(sentence: Sentence) -> Sentence:
    return replace(sentence, words=[word.lower() for word in sentence.words])


def _loss(teacher: Teacher, batch: Sequence[Encoded]) -> Tensor:
    columns = zip(*(analysis for item in batch for analysis in item.sentence.analyses), strict=True)
    losses = [
        torch.nn.functional.nll_loss(
            head, torch.tensor([labels.index(label) for label in column]), reduction="sum"
        )
        for head, labels, column in zip(teacher(batch), teacher.labels, columns, strict=True)
    ]
    return torch.stack(losses).sum() / _BATCH_PIECES


def accuracies(teacher: Teacher, gold: Sequence[Sentence]) -> str:
    pairs = [
        (teacher.analyses[label.best], right)
        for labels, sentence in zip(teacher.label(gold), gold, strict=True)
        for label, right in zip(labels, sentence.analyses, strict=True)
    ]
    return ", ".join(
        f"{name} {100 * sum(ours[at] == right[at] for ours, right in pairs) / len(pairs):.2f}"
        for at, name in enumerate(("upos", "xpos", "features"))
    )
