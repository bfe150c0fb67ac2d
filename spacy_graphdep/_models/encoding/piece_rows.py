"""Run a transformer over rows of word pieces. On a CPU, padding costs as much as text."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import torch
from torch import Tensor

# One more call of the transformer costs about as much as this many word pieces.
MAX_PADDING = 80
# These add positions in `embeddings`, or else use only distances, so texts can share a row.
PACKABLE = {"bert", "camembert", "mpnet", "roberta", "xlm-roberta"}

Place = tuple[Any, Any]


def run_rows(model: Any, inputs: dict[str, Tensor]) -> Iterator[tuple[Place, tuple[Tensor, ...]]]:
    """Places in the padded `inputs`, each with the embeddings and all layers' outputs there."""
    mask = inputs["attention_mask"]
    lengths = (mask * torch.arange(1, mask.shape[1] + 1)).amax(dim=1).int().tolist()
    if model.config.model_type in PACKABLE:
        yield _run_packed(model, inputs, lengths)
        return
    for rows in _like_lengths(lengths):
        place = rows, slice(lengths[rows[0]])
        group = {name: values[place] for name, values in inputs.items()}
        output = model(**group, output_hidden_states=True)
        yield place, (*output.hidden_states[:-1], output.last_hidden_state)


def _longest_first(lengths: list[int]) -> list[int]:
    return sorted(range(len(lengths)), key=lengths.__getitem__, reverse=True)


def _like_lengths(lengths: list[int]) -> list[list[int]]:
    """Groups of rows, each with its longest first."""
    groups: list[list[int]] = []
    padding = 0
    for row in _longest_first(lengths):
        padding += lengths[groups[-1][0]] - lengths[row] if groups else 0
        if not groups or padding > MAX_PADDING:
            groups.append([])
            padding = 0
        groups[-1].append(row)
    return groups


def _packed(lengths: list[int]) -> tuple[list[tuple[int, int]], list[int]]:
    """Each text's row and start among rows that are about equally full, and how full they are."""
    filled = [0] * (sum(lengths) // max(*lengths, 1) or 1)
    places = [(0, 0)] * len(lengths)
    for text in _longest_first(lengths):
        row = filled.index(min(filled))
        places[text] = row, filled[row]
        filled[row] += lengths[text]
    return places, filled


def _run_packed(
    model: Any, inputs: dict[str, Tensor], lengths: list[int]
) -> tuple[Place, tuple[Tensor, ...]]:
    places, filled = _packed(lengths)
    embedded = model.embeddings(**{k: v for k, v in inputs.items() if k != "attention_mask"})
    texts, pieces = (torch.arange(embedded.shape[1]) < torch.tensor(lengths)[:, None]).nonzero().T
    rows, starts = torch.tensor(places)[texts].T
    packed = rows, starts + pieces
    X = embedded.new_zeros(len(filled), max(filled), embedded.shape[2])
    X[packed] = embedded[texts, pieces]
    owners = torch.full(X.shape[:2], -1)
    owners[packed] = texts
    # Less than the lowest float, which would be infinite in bfloat16.
    mask = torch.where(owners[:, None, :, None] == owners[:, None, None, :], 0.0, -1e9)
    return (texts, pieces), tuple(states[packed] for states in _all_layers(model.encoder, X, mask))


def _all_layers(encoder: Any, X: Tensor, mask: Tensor) -> list[Tensor]:
    """The input and each layer's output, which `transformers` gives only of a whole model."""
    states = [X]

    def keep(layer: Any, inputs: Any, output: Tensor | tuple[Tensor, ...]) -> None:
        states.append(output[0] if isinstance(output, tuple) else output)

    with ExitStack() as hooks:
        for layer in encoder.layer:
            hooks.enter_context(layer.register_forward_hook(keep))
        encoder(X, attention_mask=mask)
    return states
