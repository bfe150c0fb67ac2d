"""`spacy-transformers`' model, adapted to fine-tuning on a CPU. Importing this imports PyTorch."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any

import torch
from spacy.tokens import Doc
from spacy_transformers.architectures import transformer_tok2vec_v3
from spacy_transformers.data_classes import HFObjects
from spacy_transformers.layers.hf_shim import HFShim
from spacy_transformers.span_getters import get_doc_spans
from thinc.api import ArgsKwargs, Model, Optimizer, reduce_mean
from torch.nn.attention import SDPBackend, sdpa_kernel
from transformers.modeling_outputs import BaseModelOutput

from ..._arrays import Floats
from ..._errors import GraphdepError

# One more call of the transformer costs about as much as this many word pieces.
MAX_PADDING = 80

# A forked process, as under `n_process`, would wait for ever on its parent's pool of threads.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=partial(torch.set_num_threads, 1))


class FineTuningShim(HFShim):
    """Runs rows of like length together, and learns at a share of the new layers' rate."""

    def __init__(self, rate_factor: float, bfloat16: str) -> None:
        super().__init__(HFObjects(None, None, None, {"use_fast": True}, {}), grad_scaler_config={})
        self.rate_factor, self.bfloat16 = rate_factor, bfloat16

    def __call__(self, inputs: ArgsKwargs, is_train: bool) -> tuple[BaseModelOutput, Callable]:
        # Sweeping the table of word pieces would take as long as updating all the rest.
        self._model.get_input_embeddings().requires_grad_(False)
        # Its own dropout takes a fifth of a step. The encoder drops from its output instead.
        self._model.eval()
        mask = inputs.kwargs["attention_mask"]
        lengths = (mask * torch.arange(1, mask.shape[1] + 1)).amax(dim=1).int().tolist()
        states = torch.zeros(*mask.shape, self._model.config.hidden_size)
        wanted = self.bfloat16 == "always" or self.bfloat16 == "training" and is_train
        halved = wanted and _has_bfloat16()
        with (
            torch.set_grad_enabled(is_train),
            torch.autocast("cpu", torch.bfloat16, enabled=halved),
            # In bfloat16, the fused kernel for attention halves the speed of a step.
            sdpa_kernel(SDPBackend.MATH) if halved else nullcontext(),
        ):
            for rows in _like_lengths(lengths):
                place = rows, slice(lengths[rows[0]])
                group = {name: values[place] for name, values in inputs.kwargs.items()}
                states[place] = self._model(**group).last_hidden_state.float()

        def backprop(gradient: ArgsKwargs) -> ArgsKwargs:
            torch.autograd.backward(*gradient.args, **gradient.kwargs)
            return inputs

        return BaseModelOutput(last_hidden_state=states), backprop

    def finish_update(self, optimizer: Optimizer) -> None:
        super().finish_update(partial(optimizer, lr_scale=self.rate_factor))


def _like_lengths(lengths: list[int]) -> list[list[int]]:
    """Groups of rows, each with its longest first. On a CPU, padding costs as much as text."""
    groups: list[list[int]] = []
    padding = 0
    for row in sorted(range(len(lengths)), key=lengths.__getitem__, reverse=True):
        padding += lengths[groups[-1][0]] - lengths[row] if groups else 0
        if not groups or padding > MAX_PADDING:
            groups.append([])
            padding = 0
        groups[-1].append(row)
    return groups


def _has_bfloat16() -> bool:
    """Without the processor's own instructions, bfloat16 is slower than float32."""
    capabilities = torch.cpu.get_capabilities() if hasattr(torch.cpu, "get_capabilities") else {}
    return capabilities.get("avx512_bf16", False)


def pretrained_vectors(
    name: str, rate_factor: float, bfloat16: str
) -> Model[list[Doc], list[Floats]]:
    """For each token, the mean of its word pieces' last layer."""
    model = transformer_tok2vec_v3(name, get_doc_spans, {}, reduce_mean(), grad_scaler_config={})
    _transformer(model).layers[0].shims[0] = FineTuningShim(rate_factor, bfloat16)
    return model


def load_pretrained(model: Model) -> int:
    """Fetch the weights that training starts from, and return the width of their output."""
    node = _transformer(model)
    try:
        node.initialize()
    except (OSError, ValueError) as error:
        cause = str(error).strip().splitlines()[0].rstrip(".")
        raise GraphdepError(
            f"Cannot load the transformer '{node.attrs['name']}' ({cause}): give a folder with "
            "its files, or a hub name while the hub is within reach."
        ) from error
    # Some tokenizers state no limit, and RoBERTa's first two positions are not for text.
    if (positions := getattr(node.transformer.config, "max_position_embeddings", 0) - 2) > 0:
        node.tokenizer.model_max_length = min(node.tokenizer.model_max_length, positions)
    return node.get_dim("nO")


def _transformer(model: Model) -> Any:
    return next(node for node in model.walk() if node.name == "transformer")
