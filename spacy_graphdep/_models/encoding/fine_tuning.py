"""`spacy-transformers`' model, adapted to fine-tuning on a CPU. Importing this imports PyTorch."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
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
from torch.nn.functional import layer_norm
from transformers import AutoModel
from transformers.modeling_outputs import BaseModelOutput

from ..._arrays import Floats
from ..._errors import GraphdepError
from .adapters import adapt, compute_in_integers
from .piece_rows import run_rows

# A forked process, as under `n_process`, would wait for ever on its parent's pool of threads.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=partial(torch.set_num_threads, 1))
# Or each such process warns of the tokenizer's threads, which save next to no time.
os.environ.setdefault("TOKENIZERS_PARALLELISM", "false")


class FineTuningShim(HFShim):
    """Runs the transformer in the precision asked for. It learns at a share of the others' rate."""

    def __init__(self, rate_factor: float, bfloat16: str, int8: str) -> None:
        objects = HFObjects(None, None, None, {"use_fast": True}, {})
        super().__init__(objects, grad_scaler_config={}, model_cls=_SavedModel)
        self.rate_factor, self.bfloat16, self.int8 = rate_factor, bfloat16, int8

    def __call__(self, inputs: ArgsKwargs, is_train: bool) -> tuple[BaseModelOutput, Callable]:
        # Sweeping the table of word pieces would take as long as updating all the rest.
        self._model.get_input_embeddings().requires_grad_(False)
        # Its own dropout takes a fifth of a step. The encoder drops from its output instead.
        self._model.eval()
        now = ("always", "training") if is_train else ("always",)
        rounded = self.int8 in now and _processor_has("avx2")
        halved = self.bfloat16 in now and _has_bfloat16() and not rounded
        compute_in_integers(self._model, rounded)
        states = torch.zeros(*inputs.kwargs["attention_mask"].shape, _width(self._model.config))
        with (
            _without_denormals(),
            torch.set_grad_enabled(is_train),
            torch.autocast("cpu", torch.bfloat16, enabled=halved),
            # In bfloat16, the fused kernel for attention halves the speed of a step.
            sdpa_kernel(SDPBackend.MATH) if halved else nullcontext(),
        ):
            for place, layers in run_rows(self._model, inputs.kwargs):
                states[place] = _output(layers, self._model.config).float()

        def backprop(gradient: ArgsKwargs) -> ArgsKwargs:
            if states.requires_grad:
                with _without_denormals():
                    torch.autograd.backward(*gradient.args, **gradient.kwargs)
            return inputs

        return BaseModelOutput(last_hidden_state=states), backprop

    def __getstate__(self) -> tuple[int, tuple[float, str, str], bytes]:
        """`transformers` leaves hooks on a model that it has run, and they cannot be pickled."""
        return self.id, (self.rate_factor, self.bfloat16, self.int8), self.to_bytes()

    def __setstate__(self, state: tuple[int, tuple[float, str, str], bytes]) -> None:
        identity, settings, saved = state
        FineTuningShim.__init__(self, *settings)
        self.from_bytes(saved).id = identity

    def finish_update(self, optimizer: Optimizer) -> None:
        super().finish_update(partial(optimizer, lr_scale=self.rate_factor))


def _layout(config: Any) -> dict[str, Any]:
    """How we changed the model. It is saved in the model's own config, which rebuilds it."""
    return getattr(config, "graphdep", {"frozen": 0, "rank": 0, "layer_mean": False})


def _width(config: Any) -> int:
    return config.hidden_size * (1 + _layout(config)["layer_mean"])


def _output(layers: tuple[torch.Tensor, ...], config: Any) -> torch.Tensor:
    if not _layout(config)["layer_mean"]:
        return layers[-1]
    lower = layers[_layout(config)["frozen"] : -1]
    halves = layers[-1], sum(lower[1:], lower[0])
    return torch.cat([layer_norm(half, half.shape[-1:]) for half in halves], -1)


def _stack(model: Any) -> torch.nn.ModuleList | None:
    """None for a model whose layers share their weights."""
    depth = model.config.num_hidden_layers
    lists = (each for each in model.modules() if isinstance(each, torch.nn.ModuleList))
    return next((each for each in lists if len(each) == depth), None)


def _arrange(model: Any) -> Any:
    frozen, rank = _layout(model.config)["frozen"], _layout(model.config)["rank"]
    layers = _stack(model) or [model]
    if frozen or rank:
        model.requires_grad_(False)
    for depth, layer in enumerate(layers):
        if rank:
            adapt(layer, rank if depth >= frozen else 0)
        elif depth >= frozen:
            layer.requires_grad_(True)
    return model


class _SavedModel:
    @staticmethod
    def from_config(config: Any) -> Any:
        return _arrange(AutoModel.from_config(config))


@contextmanager
def _without_denormals() -> Iterator[None]:
    """A trained model's small gradients would make each product many times slower."""
    were_flushed = not torch.tensor(1e-30) * 1e-10
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(were_flushed)


def _processor_has(instructions: str) -> bool:
    return torch.cpu.get_capabilities().get(instructions, False)


def _has_bfloat16() -> bool:
    """Without the processor's own instructions, bfloat16 is slower than float32."""
    return _processor_has("avx512_bf16")


def pretrained_vectors(
    name: str, rate_factor: float, bfloat16: str, int8: str
) -> Model[list[Doc], list[Floats]]:
    """For each token, the mean of its word pieces' outputs."""
    model = transformer_tok2vec_v3(name, get_doc_spans, {}, reduce_mean(), grad_scaler_config={})
    _transformer(model).layers[0].shims[0] = FineTuningShim(rate_factor, bfloat16, int8)
    return model


def load_pretrained(
    model: Model, frozen_share: float, dropped_share: float, rank: int, layer_mean: bool
) -> int:
    """Fetch the weights that training starts from, and return the width of their output."""
    node = _transformer(model)
    is_new = not node.attrs["has_transformer"]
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
    config = node.transformer.config
    if is_new:
        frozen = 0
        if stack := _stack(node.transformer):
            depth = len(stack)
            config.num_hidden_layers = max(round((1 - dropped_share) * depth), 1)
            del stack[config.num_hidden_layers :]
            frozen = min(round(frozen_share * depth), len(stack) - 1)
        config.graphdep = {"frozen": frozen, "rank": rank, "layer_mean": layer_mean}
        _arrange(node.transformer)
    return _width(config)


def _transformer(model: Model) -> Any:
    return next(node for node in model.walk() if node.name == "transformer")
