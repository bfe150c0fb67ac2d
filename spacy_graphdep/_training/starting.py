"""`graphdep train --start-from`: a trained pipeline, made ready to learn from a user's files."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.util import get_lang_class, load_model_from_config, registry, resolve_dot_names
from thinc.api import Config, fix_random_seed

from .._annotations.frames import PREDICATE_MARKS
from .._errors import GraphdepError
from .._formats.sentence import BLANK, Sentence
from .._loading import load
from .._models.encoding.spelling import add_rows
from .._pipeline.fine_tuning import SCHEDULE
from .hints import PARSER

# Another scheme relabels a good part of the words. A new domain adds a few labels.
_FOREIGN_SHARE = 0.15
_RATE_SHARE = 0.25  # of the rate that the preset trains at from nothing
_MOST_NEW_ROWS = 20_000


class Start:
    """`nlp` is a copy in memory, which never learns: its files are only read."""

    def __init__(self, name: str, lang: str | None, output: Path) -> None:
        self.name, self.nlp = name, load(name)
        if PARSER not in self.nlp.component_names:
            raise GraphdepError(
                f"--start-from {name} has no {PARSER}: give a pipeline that `graphdep train` made."
            )
        for component in self.nlp.component_names:
            if self.nlp.get_pipe_meta(component).retokenizes:
                raise GraphdepError(
                    f"--start-from {name} has {component}, which would change the treebank's "
                    "words: start from a copy without it, and add it to the result."
                )
        self.lang = self.nlp.lang or "xx"
        if lang and _language(lang) != self.lang:
            raise GraphdepError(
                f"--start-from {name} is for the language '{self.lang}', not '{lang}': give a "
                "model of that language, or train one without --start-from."
            )
        own, other = Path(self.nlp.path or name).resolve(), output.resolve()
        if own.is_relative_to(other) or other.is_relative_to(own):
            raise GraphdepError(f"Writing to {output} could change {name}: give another --output.")
        self.disabled = self.nlp.disabled
        for component in self.disabled:
            self.nlp.enable_pipe(component)

    def prepare_for(self, sentences: Sequence[Sentence]) -> None:
        """Refuse a treebank of another scheme, and make room for its words."""
        relations = (label for s in sentences for head, label in zip(s.heads, s.deprels) if head)
        self._check_scheme(PARSER, "relations", relations)
        frames = (frame for sentence in sentences for frame in sentence.frames or ())
        self._check_scheme("graphdep_srl", "roles", (a.role for f in frames for a in f.arguments))
        wanted = min(3 * len({form for s in sentences for form in s.forms}), _MOST_NEW_ROWS)
        if "tok2vec" in self.nlp.component_names:
            settings = self.nlp.get_pipe_config("tok2vec")["model"]
            if settings["@architectures"] == "graphdep.BiLSTM.v1":
                encoder: Any = self.nlp.get_pipe("tok2vec")
                settings["rows"] = add_rows(encoder.model, wanted)

    def _check_scheme(self, component: str, kind: str, labels: Iterable[str]) -> None:
        if component not in self.nlp.component_names:
            return
        pipe: Any = self.nlp.get_pipe(component)
        known = {label.partition(":")[0] for label in pipe.labels}
        counts = Counter(label for label in labels if label not in (BLANK, *PREDICATE_MARKS))
        foreign = Counter({k: n for k, n in counts.items() if k.partition(":")[0] not in known})
        if foreign.total() > _FOREIGN_SHARE * counts.total():
            raise GraphdepError(
                f"{foreign.total() / counts.total():.0%} of the treebank's {kind}, such as "
                f"{', '.join(label for label, _ in foreign.most_common(3))}, are unknown to "
                f"{self.name}, which follows another scheme: train without --start-from."
            )

    def config(self, preset: Config) -> Config:
        """The pipeline's own components, then the preset's others, to train at a lower rate."""
        config = self.nlp.config.copy()
        factories = {settings["factory"] for settings in config["components"].values()}
        for name in preset["nlp"]["pipeline"]:
            if (
                name not in config["components"]
                and preset["components"][name]["factory"] not in factories
            ):
                after = preset["nlp"]["pipeline"][preset["nlp"]["pipeline"].index(name) :]
                pipeline = config["nlp"]["pipeline"]
                at = next((i for i, other in enumerate(pipeline) if other in after), len(pipeline))
                pipeline.insert(at, name)
                config["components"][name] = preset["components"][name]
        training = {**preset["training"], "dropout": config["training"]["dropout"]}
        if schedule := training.get("optimizer", {}).get("learn_rate"):
            rate = _RATE_SHARE * schedule["initial_rate"]
            schedule.update({"@schedules": SCHEDULE, "initial_rate": rate})
            training["optimizer"]["L2"] = 0.0  # which would wear down what the files do not teach
        training["dropout"] = min(training["dropout"], preset["training"]["dropout"])
        config.update(training=training, corpora={}, paths=dict.fromkeys(config["paths"]))
        return config

    def pipeline(self, config: Config) -> Language:
        """A pipeline of the config, with this one's weights. Other components are initialised."""
        nlp = load_model_from_config(config, auto_fill=True)
        config = nlp.config.interpolate()
        if config["training"]["seed"] is not None:
            fix_random_seed(config["training"]["seed"])
        new = [name for name in nlp.component_names if name not in self.nlp.component_names]
        nlp.from_bytes(self.nlp.to_bytes(), exclude=["config", *new])
        (corpus,) = resolve_dot_names(config, [config["training"]["train_corpus"]])
        settings = registry.resolve(config["initialize"]["components"])
        for name in new:
            pipe: Any = nlp.get_pipe(name)
            pipe.initialize(lambda: corpus(nlp), nlp=nlp, **settings.get(name, {}))
        return nlp


def _language(code: str) -> str | None:
    try:
        return get_lang_class(code).lang
    except ImportError:
        return code
