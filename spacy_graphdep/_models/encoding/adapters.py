"""Low-rank adapters (Hu and others, 2021) beside a transformer's fixed weights. Needs PyTorch.

Fixed weights need no gradient and no optimiser, and can be rounded to 8 bits once.
"""

from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from ..numerics.integers import Rounded, sample_of

# A few columns of a layer's input are many times larger than the rest, so they stay in floats.
OUTLIERS = 16
_OUTLIER_SAMPLE = 128
_COPIES = ("rounded", "transposed", "_merged")


class AdaptedLinear(nn.Linear):
    """X @ weight.T + bias + X @ down @ up, where only `down` and `up` learn."""

    down: nn.Parameter
    up: nn.Parameter
    in_integers = False
    _merged: tuple[float, Rounded] | None = None

    @classmethod
    def replacing(cls, linear: nn.Linear, rank: int) -> AdaptedLinear:
        """Its output is at first the linear layer's. With rank 0 it stays so."""
        inputs, outputs = linear.in_features, linear.out_features
        adapted = cls(inputs, outputs, bias=False, device="meta")
        adapted.weight, adapted.bias = linear.weight, linear.bias
        adapted.down = nn.Parameter(torch.randn(inputs, rank) / inputs**0.5, rank > 0)
        adapted.up = nn.Parameter(torch.zeros(rank, outputs), rank > 0)
        return adapted

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in super().__getstate__().items() if name not in _COPIES
        }

    @cached_property
    def rounded(self) -> Rounded:
        return self._with_bias(self.weight.T)

    @cached_property
    def transposed(self) -> Rounded:
        return Rounded(_array(self.weight), wide=True)

    def merged(self) -> Rounded:
        """`rounded`, with the adapter added in. An update changes all of it, so a sample shows."""
        sample = sample_of([_array(self.down), _array(self.up)]) if len(self.up) else 0.0
        if self._merged is None or self._merged[0] != sample:
            self._merged = sample, self._with_bias(self.weight.T + self.down @ self.up)
        return self._merged[1]

    def _with_bias(self, weights: Tensor) -> Rounded:
        return Rounded(_array(weights), None if self.bias is None else _array(self.bias), wide=True)

    def forward(self, input: Tensor) -> Tensor:
        if not self.in_integers:
            return super().forward(input) + input @ self.down @ self.up
        rows = input.reshape(-1, self.in_features).float()
        with torch.autocast("cpu", enabled=False):
            if torch.is_grad_enabled():
                Y = _IntegerProduct.apply(rows, self.down, self.up, self)
            else:
                Y, outliers, values = _without_outliers(rows, self.merged())
                Y.addmm_(values, self.weight[:, outliers].T + self.down[outliers] @ self.up)
        return Y.view(*input.shape[:-1], self.out_features)


def _array(tensor: Tensor) -> np.ndarray:
    return tensor.detach().contiguous().numpy()


def _without_outliers(X: Tensor, multiply: Rounded) -> tuple[Tensor, np.ndarray, Tensor]:
    """The product of all other columns, then the outliers' places and their values."""
    rows = _array(X)
    outliers = np.abs(rows[:_OUTLIER_SAMPLE]).max(axis=0).argsort()[-OUTLIERS:]
    values = rows[:, outliers]
    # In place, since a copy would add a sixth to the product's time.
    rows[:, outliers] = 0
    try:
        return torch.from_numpy(multiply(rows)), outliers, torch.from_numpy(values)
    finally:
        rows[:, outliers] = values


class _IntegerProduct(torch.autograd.Function):
    """The gradient is that of the unrounded product, and is itself found in 8 bits."""

    @staticmethod
    def forward(context: Any, X: Tensor, down: Tensor, up: Tensor, layer: AdaptedLinear) -> Tensor:
        hidden = X @ down
        context.layer = layer
        context.save_for_backward(X, hidden, down, up)
        Y, outliers, values = _without_outliers(X, layer.rounded)
        return Y.addmm_(
            torch.cat([values, hidden], 1), torch.cat([layer.weight[:, outliers].T, up])
        )

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, Tensor, Tensor, None]:
        (dY,), (X, hidden, down, up) = gradients, context.saved_tensors
        d_hidden, dX = dY @ up.T, None
        if context.needs_input_grad[0]:
            dX = torch.from_numpy(context.layer.transposed(_array(dY))).addmm_(d_hidden, down.T)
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
