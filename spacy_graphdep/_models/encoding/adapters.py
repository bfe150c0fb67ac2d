"""Low-rank adapters (Hu and others, 2021) beside a transformer's fixed weights. Needs PyTorch.

Fixed weights need no gradient and no optimiser, and can be rounded to 8 bits once.
"""

from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from ..numerics.integers import sample_of
from .row_rounding import round_rows, sums_to_floats

# A few columns of a layer's input are many times larger than the rest, so they stay in floats.
OUTLIERS = 16
_OUTLIER_SAMPLE = 128


class AdaptedLinear(nn.Linear):
    """X @ weight.T + bias + X @ down @ up, where only `down` and `up` learn."""

    down: nn.Parameter
    up: nn.Parameter
    in_integers = False
    _merged: tuple[float, tuple[Tensor, Tensor]] | None = None

    @classmethod
    def replacing(cls, linear: nn.Linear, rank: int) -> "AdaptedLinear":
        """Its output is at first the linear layer's. With rank 0 it stays so."""
        inputs, outputs = linear.in_features, linear.out_features
        adapted = cls(inputs, outputs, bias=False, device="meta")
        adapted.weight, adapted.bias = linear.weight, linear.bias
        adapted.down = nn.Parameter(torch.randn(inputs, rank) / inputs**0.5, rank > 0)
        adapted.up = nn.Parameter(torch.zeros(rank, outputs), rank > 0)
        return adapted

    @cached_property
    def rounded(self) -> tuple[Tensor, Tensor]:
        """The weights as counts, and what 1 stands for in each output's."""
        return _rounded(self.weight)

    def merged(self) -> tuple[Tensor, Tensor]:
        """`rounded`, with the adapter added in. An update changes all of it, so a sample shows."""
        sample = sample_of([_array(self.down), _array(self.up)]) if len(self.up) else 0.0
        if self._merged is None or self._merged[0] != sample:
            self._merged = sample, _rounded(self.weight + (self.down @ self.up).T)
        return self._merged[1]

    def forward(self, input: Tensor) -> Tensor:
        if not self.in_integers:
            return super().forward(input) + input @ self.down @ self.up
        rows = input.reshape(-1, self.in_features).float()
        with torch.autocast("cpu", enabled=False):
            if torch.is_grad_enabled():
                Y = _IntegerProduct.apply(rows, self.down, self.up, self)
            else:
                Y = _product(rows, *self.merged(), self.bias, rows[:, :0], self.up[:0])
        return Y.view(*input.shape[:-1], self.out_features)


def _array(tensor: Tensor) -> np.ndarray:
    return tensor.detach().contiguous().numpy()


def _rounded(weight: Tensor) -> tuple[Tensor, Tensor]:
    counts, steps = round_rows(_array(weight), np.ones(weight.shape[1], np.float32))
    return torch.from_numpy(counts), torch.from_numpy(steps)


def _multiply(
    values: Tensor, before: Tensor, counts: Tensor, after: Tensor, bias: Tensor | None = None
) -> Tensor:
    """(values * before) @ counts * after + bias"""
    rounded, steps = round_rows(_array(values), _array(before))
    sums = torch._int_mm(torch.from_numpy(rounded), counts)
    bias = torch.zeros_like(after) if bias is None else bias
    return torch.from_numpy(sums_to_floats(sums.numpy(), steps, _array(after), _array(bias)))


def _product(
    X: Tensor, counts: Tensor, steps: Tensor, bias: Tensor | None, hidden: Tensor, up: Tensor
) -> Tensor:
    """X @ (counts.T * steps) + bias + hidden @ up"""
    sizes = X[:_OUTLIER_SAMPLE].abs().amax(0)
    outliers = sizes.topk(min(OUTLIERS, len(sizes))).indices
    others = torch.ones_like(sizes).index_fill_(0, outliers, 0)
    Y = _multiply(X, others, counts.T, steps, bias)
    exact = torch.cat([counts.index_select(1, outliers).T * steps, up])
    return Y.addmm_(torch.cat([X.index_select(1, outliers), hidden], 1), exact)


class _IntegerProduct(torch.autograd.Function):
    """The gradient is that of the unrounded product, and is itself found in 8 bits."""

    @staticmethod
    def forward(context: Any, X: Tensor, down: Tensor, up: Tensor, layer: AdaptedLinear) -> Tensor:
        hidden = X @ down
        context.layer = layer
        context.save_for_backward(X, hidden, down, up)
        return _product(X, *layer.rounded, layer.bias, hidden, up)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, Tensor, Tensor, None]:
        (dY,), (X, hidden, down, up) = gradients, context.saved_tensors
        counts, steps = context.layer.rounded
        d_hidden, dX = dY @ up.T, None
        if context.needs_input_grad[0]:
            dX = _multiply(dY, steps, counts, torch.ones(len(down))).addmm_(d_hidden, down.T)
        return dX, X.T @ d_hidden, hidden.T @ dY, None


def adapt(module: nn.Module, rank: int) -> None:
    """Fix all of a module's weights, and give each of its linear layers an adapter."""
    module.requires_grad_(False)
    for parent in list(module.modules()):
        for name, child in parent.named_children():
            if type(child) is nn.Linear:
                setattr(parent, name, AdaptedLinear.replacing(child, rank))


def compute_in_integers(module: nn.Module, wanted: bool) -> None:
    for layer in module.modules():
        if isinstance(layer, AdaptedLinear):
            layer.in_integers = wanted
