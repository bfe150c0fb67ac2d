"""A user's config file, in place of a preset."""

from configparser import Error as ConfigSyntaxError
from pathlib import Path
from typing import Any

from thinc.api import Config, ConfigValidationError

from .._errors import GraphdepError
from .hints import CONSTITUENCY, PARSER

_CURE = "give one that `graphdep train` or `graphdep select` wrote"


def read_config_file(path: Path, corpora: dict[str, dict[str, Any]]) -> Config:
    """`corpora` has the settings of the readers that will feed it."""
    try:
        config = Config().from_str(path.read_text("utf-8-sig"), interpolate=False)
    except (ConfigSyntaxError, ConfigValidationError, UnicodeError) as error:
        cause = " ".join(str(error).split())[:200]
        raise GraphdepError(f"{path} is not a spaCy config ({cause}): {_CURE}.") from None
    pipeline = config.get("nlp", {}).get("pipeline", ())
    if PARSER not in pipeline or PARSER not in config.get("components", ()):
        raise GraphdepError(f"{path} has no {PARSER} in its pipeline: {_CURE}.")
    for layer, component in (("brackets", CONSTITUENCY), ("entities", "graphdep_entities")):
        if corpora["train"].get(layer) and component not in pipeline:
            raise GraphdepError(
                f"{path} has no {component} to learn from --{layer}: add it, or leave them out."
            )
    config.setdefault("training", {})
    for name in corpora:
        # Another reader's settings would mean nothing to ours.
        if config.get("corpora", {}).get(name, {}).get("@readers") != "graphdep.Corpus.v1":
            config.get("corpora", {}).pop(name, None)
    return config


def preset_of(config: Config) -> str:
    """The preset that a config is most like."""
    models = {
        name: settings.get("model", {}).get("@architectures", "")
        for name, settings in config["components"].items()
    }
    if models[PARSER].startswith("graphdep.SparseScorer."):
        return "linear"
    return "transformer" if "Transformer" in models.get("tok2vec", "") else "default"
