"""The teacher in 8-bit integers, which labels nearly twice as fast on an ordinary processor.

A few of RoBERTa's activations are far larger than the rest, and would leave those no precision.
So, as in SmoothQuant (Xiao and others, 2023), each input is scaled down and its weights up.
"""

from collections.abc import Callable

import torch
from torch import Tensor, nn
from torch.ao.quantization import per_channel_dynamic_qconfig, quantize_dynamic


class SmoothedLinear(nn.Module):
    def __init__(self, linear: nn.Linear, largest_inputs: Tensor) -> None:
        super().__init__()
        largest_weights = linear.weight.abs().amax(0)
        self.scale = (largest_weights / largest_inputs.clamp(min=0.5)).sqrt()
        linear.weight /= self.scale
        self.linear = linear

    def forward(self, inputs: Tensor) -> Tensor:
        return self.linear(inputs * self.scale)


@torch.no_grad()
def quantise(model: nn.Module, calibrate: Callable[[], object]) -> None:
    """`calibrate` runs the model on some ordinary input."""
    linears = {name: each for name, each in model.named_modules() if isinstance(each, nn.Linear)}
    largest = {linear: torch.zeros(linear.in_features) for linear in linears.values()}

    def watch(linear: nn.Linear, inputs: tuple[Tensor]) -> None:
        largest[linear] = largest[linear].maximum(inputs[0].abs().flatten(0, -2).amax(0))

    hooks = [linear.register_forward_pre_hook(watch) for linear in linears.values()]
    calibrate()
    for hook, (name, linear) in zip(hooks, linears.items(), strict=True):
        hook.remove()
        model.set_submodule(name, SmoothedLinear(linear, largest[linear]))
    if "onednn" in torch.backends.quantized.supported_engines:
        torch.backends.quantized.engine = "onednn"  # a little quicker than the default
    quantize_dynamic(model, {nn.Linear: per_channel_dynamic_qconfig}, inplace=True)
