"""From a preset and a treebank to an ordinary spaCy config."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import spacy
from spacy.util import load_model_from_config
from thinc.api import Config

from .._annotations.frames import has_gold_spans
from .._errors import GraphdepError, require_choice
from .._formats.contractions import has_contractions
from .._formats.forests import has_heads
from .._formats.sentence import Sentence, is_filled
from .._formats.stretches import ENTITY, SUPERSENSE, has_stretches
from .._pipeline.tokenizers.segmenter import is_unspaced
from .config_file import preset_of, read_config_file
from .hints import Hints, add_hints
from .lemma_lexicons import add_lemma_lexicons
from .mixing import Mixture
from .pretrained import transformer_overrides
from .starting import Start

PRESETS = Path(__file__).parent / "presets"


@dataclass(frozen=True)
class Pace:
    """How a preset trains on 200,000 words. A smaller treebank gets more epochs and updates."""

    epochs: int
    growth: float  # epochs grow as this power of how much smaller the treebank is
    batch_words: int
    checkpoints: int
    least_batch_words: int = 25


PACES = {
    "default": Pace(32, 0.35, 1000, 12),
    "linear": Pace(4, 0.2, 500, 4),
    "transformer": Pace(8, 0.35, 500, 8),
}
TUNING_PACES = {
    "default": Pace(6, 0.22, 1000, 3, 120),
    "linear": Pace(2, 0.2, 500, 2),
    "transformer": Pace(3, 0.25, 700, 3, 120),
}
# A smaller treebank is there to be learned by heart.
TOY_WORDS = 2000

# What each optional component learns from.
_LAYERS = {
    "morphologizer": {"feats"},
    "lemmatizer": {"lemmas"},
    "graphdep_lexical": {"feats", "lemmas"},
    "graphdep_predicates": {"predicates"},
    "graphdep_srl": {"roles"},
    "graphdep_constituency": {"brackets"},
    "graphdep_entities": {"entities"},
    "graphdep_supersenses": {"supersenses"},
}
_READ_THE_PARSE = {
    f"graphdep_{name}" for name in ("predicates", "constituency", "entities", "supersenses")
}
# The layers that get a component even if only an extra file holds them.
_FROM_ANY_FILE = {"entities", "supersenses"}


def layers_of(sentences: Sequence[Sentence]) -> set[str]:
    frames = [frame for sentence in sentences for frame in sentence.frames or ()]
    found = {
        "heads": any(map(has_heads, sentences)),
        "predicates": bool(frames),
        "brackets": any(sentence.brackets is not None for sentence in sentences),
        "roles": any(argument.role != "V" for frame in frames for argument in frame.arguments),
        "spans": has_gold_spans(frames),
        "entities": any(has_stretches(sentence, ENTITY) for sentence in sentences),
        "supersenses": any(has_stretches(sentence, SUPERSENSE) for sentence in sentences),
    }
    for column in ("lemmas", "upos", "xpos", "feats"):
        found[column] = any(is_filled(getattr(sentence, column)) for sentence in sentences)
    return {layer for layer, present in found.items() if present}


def root_label(sentences: Sequence[Sentence]) -> str:
    labels = Counter(
        label
        for s in sentences
        for head, label in zip(s.heads, s.deprels)
        if head == 0 and label != "_"
    )
    return labels.most_common(1)[0][0] if labels else "root"


def build_config(
    preset: str | Path | Start,
    lang: str,
    corpora: dict[str, dict[str, Any]],
    sentences: Sequence[Sentence],
    *,
    epochs: int | None = None,
    frames: Path | None = None,
    raw_text: Path | None = None,
    lemmas: str | None = None,
    mixture: Mixture | None = None,
    hints: Hints | None = None,
    overrides: dict[str, Any] | None = None,
) -> Config:
    """`corpora` has the reader's settings for "train" and "dev"; `sentences` are the former's.

    `preset` is a preset's name, a config file, whose settings hold as they are written, or a
    trained pipeline to go on from.
    """
    overrides = overrides or {}
    if isinstance(preset, Start):
        kind = preset_of(preset.nlp.config)
        config, pace = preset.config(_read_preset(kind, lang)), TUNING_PACES[kind]
    elif isinstance(preset, Path):
        config = read_config_file(preset, corpora)
        pace = PACES[preset_of(config)]
    else:
        require_choice("preset", preset, tuple(PACES))
        config, pace = _read_preset(preset, lang), PACES[preset]
    if preset == "transformer":
        overrides = transformer_overrides(overrides, lang)
    _set_language(config, lang, sentences)
    extra = mixture.read(sentences, corpora["train"]) if mixture else []
    others = [*extra, mixture.streamed_sample()] if mixture else []
    layers = layers_of(sentences).union(*(layers_of(file) & _FROM_ANY_FILE for file in others))
    _choose_components(
        config, layers, preset.nlp.component_names if isinstance(preset, Start) else ()
    )
    if isinstance(preset, Start):
        # Whoever brings entities or supersenses wants the result to find them.
        wanted = {name for name, needs in _LAYERS.items() if needs & layers & _FROM_ANY_FILE}
        preset.disabled = [name for name in preset.disabled if name not in wanted]
    for name, settings in corpora.items():
        config.setdefault("paths", {})[name] = str(settings["path"])
        corpus = config.setdefault("corpora", {}).setdefault(name, {})
        corpus |= {"@readers": "graphdep.Corpus.v1", **settings, "path": f"${{paths.{name}}}"}
        for layer in ("brackets", "entities", "roles"):
            if settings.get(layer):
                config["paths"][f"{name}_{layer}"] = corpus[layer]
                corpus[layer] = f"${{paths.{name}_{layer}}}"
    if any(map(has_contractions, sentences)):
        config["corpora"]["train"]["also_contracted"] = True
    words = sum(map(len, sentences))
    epoch_words = mixture.add_to(config, sentences, extra) if mixture else words
    if epochs or not {"max_steps", "max_epochs"} & config["training"].keys():
        passes = _set_pace(config, pace, epoch_words, epochs, overrides)
        if preset == "default" and words >= TOY_WORDS:
            _raise_dropout(config, passes)
    if (
        words < 1000
        and not isinstance(preset, Start)
        and config["components"].get("lemmatizer", {}).get("factory") == "graphdep_lemmatizer"
    ):
        config["components"]["lemmatizer"]["min_tree_freq"] = 1  # hardly any rule repeats
    config["training"].setdefault("before_to_disk", {"@callbacks": "graphdep.Calibrate.v1"})
    if frames is not None:
        names = {"graphdep_predicates", "graphdep_srl"} & set(config["components"])
        if not names:
            raise GraphdepError("--frames needs a treebank that has predicates: leave it out.")
        config["paths"]["frames"] = str(frames)
        readers = config.setdefault("initialize", {}).setdefault("components", {})
        for name in sorted(names):
            readers.setdefault(name, {})["frames"] = "${paths.frames}"
    if raw_text is not None:
        _add_raw_text(config, raw_text)
    if not isinstance(preset, Start):
        by_default = preset in PACES and words >= TOY_WORDS
        add_lemma_lexicons(config, lemmas, "lemmas" in layers, by_default)
    config = _filled(config)
    if "graphdep_srl" in config["components"] and "spans" not in layers:
        config["training"]["score_weights"]["srl_span_f"] = None  # which leaves it out of the log
    add_hints(config, hints or Hints())
    config = _with_overrides(config, overrides)
    _keep_given_layers(config)
    # `nlp.initialize` and `nlp.resume_training` read the optimiser's section without its variables.
    config["training"]["optimizer"] = config.interpolate()["training"]["optimizer"]
    return _filled(config)


def _read_preset(preset: str, lang: str) -> Config:
    config = Config().from_disk(PRESETS / f"{preset}.cfg", interpolate=False)
    if (own := PRESETS / f"{preset}.{lang}.cfg") in PRESETS.iterdir():
        config = config.merge(Config().from_disk(own, interpolate=False))
    # This preset says only where it departs from the default.
    return _read_preset("default", lang).merge(config) if preset == "transformer" else config


def _set_language(config: Config, lang: str, sentences: Sequence[Sentence]) -> None:
    try:
        language = spacy.util.get_lang_class(lang)
    except ImportError:
        raise GraphdepError(
            f"spaCy has no language '{lang}': give a code such as en, or xx for any language."
        ) from None
    if config["nlp"].get("lang") == language.lang and "tokenizer" in config["nlp"]:
        return
    config["nlp"].pop("tokenizer", None)
    config["nlp"]["lang"] = language.lang
    if is_unspaced(sentences):
        config["nlp"]["tokenizer"] = {"@tokenizers": "graphdep.Segmenter.v1"}
    elif language.default_config["nlp"]["tokenizer"] == {"@tokenizers": "spacy.Tokenizer.v1"}:
        config["nlp"]["tokenizer"] = {"@tokenizers": "graphdep.Tokenizer.v1"}


def _add_raw_text(config: Config, raw_text: Path) -> None:
    if config["nlp"].get("tokenizer") != {"@tokenizers": "graphdep.Tokenizer.v1"}:
        raise GraphdepError(
            "--raw-text teaches graphdep.Tokenizer.v1, and this pipeline has another tokenizer: "
            "leave it out."
        )
    config["paths"]["raw_text"] = str(raw_text.resolve())
    settings = config.setdefault("initialize", {}).setdefault("tokenizer", {})
    settings["raw_text"] = "${paths.raw_text}"


def _choose_components(config: Config, layers: set[str], trained: Sequence[str]) -> None:
    if "heads" not in layers and not trained:
        raise GraphdepError(
            "The training file has no heads: give a treebank with dependency trees."
        )
    dropped = {name for name, needs in _LAYERS.items() if not needs & layers} - set(trained)
    config["nlp"]["pipeline"] = [name for name in config["nlp"]["pipeline"] if name not in dropped]
    training = config["training"]
    annotating = training.get("annotating_components", [])
    training["annotating_components"] = [name for name in annotating if name not in dropped]
    for name in dropped:
        config["components"].pop(name, None)
        config.get("initialize", {}).get("components", {}).pop(name, None)
    pipeline = config["nlp"]["pipeline"]
    if {"graphdep_supersenses", "lemmatizer", "tok2vec"} <= set(pipeline):
        # Its templates read lemmas, and gold ones would be there for some words only.
        needed = {"tok2vec", "lemmatizer", *training["annotating_components"]}
        training["annotating_components"] = [name for name in pipeline if name in needed]
    if not _READ_THE_PARSE.isdisjoint(set(pipeline) - set(trained)) and trained:
        config["components"]["graphdep_parser"]["annotate_updates"] = True
    elif dropped >= _READ_THE_PARSE:
        config["components"]["graphdep_parser"].pop("annotate_updates", None)


def _set_pace(
    config: Config, pace: Pace, words: int, epochs: int | None, overrides: dict[str, Any]
) -> float:
    """Return how many times the run goes through the words."""
    if epochs is None:
        epochs = 2 * max(1, round(pace.epochs * min(200_000 / words, 100) ** pace.growth / 2))
    batch_words = min(pace.batch_words, max(words // 60, pace.least_batch_words))
    size = overrides.get("training.batcher.size", config["training"].get("batcher", {}).get("size"))
    step_words = size if isinstance(size, int) and size > 0 else batch_words
    steps = math.ceil(epochs * words / step_words)
    if isinstance(limit := overrides.get("training.max_steps"), int) and limit > 0:
        steps = limit
    frequency = math.ceil(steps / pace.checkpoints)
    training = config["training"]
    # The last step is always a checkpoint, also under plain `spacy train`.
    steps = steps if limit else frequency * round(steps / frequency)
    training.update(max_epochs=0, patience=0, max_steps=steps, eval_frequency=frequency)
    training["batcher"] = {
        "@batchers": "spacy.batch_by_words.v1",
        "size": batch_words,
        "tolerance": 0.2,
        "discard_oversize": False,
        **training.get("batcher", {}),
    }
    schedule = training.get("optimizer", {}).get("learn_rate")
    if isinstance(schedule, dict) and "warmup_steps" in schedule:
        schedule["warmup_steps"] = steps // 20
    # With each sentence in a run and alone, spaCy's epoch is two of ours.
    config["corpora"]["train"].setdefault("also_alone", epochs > 1)
    return steps * step_words / words


def _raise_dropout(config: Config, passes: float) -> None:
    """A small treebank gets many passes, in which the encoder would learn it by heart."""
    share = float(np.interp(passes, (45, 100), (0, 1)))
    encoder = config["components"]["tok2vec"]["model"]
    for section, name, most in (
        (config["training"], "dropout", 0.45),
        (encoder, "recurrent_dropout", 0.3),
        (encoder, "rarity", 6.0),  # which keeps its product with the dropout about the same
    ):
        section[name] = round(section[name] + share * (most - section[name]), 2)


def _filled(config: Config) -> Config:
    """The config with every default written out, corpora and training included."""
    return load_model_from_config(config, auto_fill=True).config


def _with_overrides(config: Config, overrides: dict[str, Any]) -> Config:
    for key, value in overrides.items():
        *path, name = key.split(".")
        section: Any = config
        for depth, part in enumerate(path):
            if not isinstance(section.get(part), dict):
                known = ", ".join(k for k, v in section.items() if isinstance(v, dict)) or "none"
                raise GraphdepError(
                    f"Unknown setting '{key}': there is no section "
                    f"'{'.'.join(path[: depth + 1])}' (sections there: {known})."
                )
            section = section[part]
        if not path:
            raise GraphdepError(f"Unknown setting '{key}': write it as section.name=value.")
        # A registered function checks its own arguments, and spaCy ignores other unknown names.
        is_open = path[0] in ("paths", "initialize") or any(k.startswith("@") for k in section)
        if name not in section and not is_open:
            raise GraphdepError(f"Unknown setting '{key}': choose from {', '.join(section)}.")
        section[name] = value
    return config


def _keep_given_layers(config: Config) -> None:
    """A layer that no component predicts is given in dev, as it will be in use."""
    components = config["components"]
    parser = components["graphdep_parser"]
    needs = {
        "tags": parser["tagging"] == "given",
        "predicates": not components.get("graphdep_predicates", {}).get("identify", True),
    }
    if keep := [layer for layer, needed in needs.items() if needed]:
        for corpus in config["corpora"].values():
            corpus["keep"] = corpus.get("keep") or keep
