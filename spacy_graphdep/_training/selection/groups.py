"""The lists of templates that a component has, and where its config keeps them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from spacy.util import registry
from thinc.api import Config, Model

from ..._decoders.parts import part_kinds
from ..._errors import GraphdepError, require_choice
from ..._features.templates import Templates
from ..._features.tree_atoms import TreeTemplates
from ..hints import PARSER

PREDICATES, ROLES = "graphdep_predicates", "graphdep_srl"
_NAMES = {"parser": PARSER, "predicates": PREDICATES, "roles": ROLES, "srl": ROLES}
_SPARSE_MODELS = {
    PARSER: "graphdep.SparseScorer.",
    PREDICATES: "graphdep.SparsePredicates.",
    ROLES: "graphdep.SparseRoles.",
}


@dataclass(frozen=True)
class Template:
    """Two lines that name the same atoms are one template."""

    group: str
    atoms: frozenset[str]
    line: str = field(compare=False)

    def __str__(self) -> str:
        return f"{self.group}: {self.line}"


@dataclass(frozen=True)
class Group:
    setting: str  # of the component's model
    compiled: Templates

    @property
    def name(self) -> str:
        return self.compiled.name

    def template(self, line: str) -> Template:
        return Template(self.name, self.compiled.atoms_of(line), " ".join(line.split()))

    @property
    def present(self) -> list[Template]:
        return list(map(self.template, self.compiled.lines))


def component_name(name: str) -> str:
    """The name in a config, for one on the command line."""
    if name not in _SPARSE_MODELS:
        require_choice("component", name, tuple(_NAMES))
    return _NAMES.get(name, name)


def is_sparse(config: Config, component: str) -> bool:
    model = config["components"].get(component, {}).get("model", {})
    return model.get("@architectures", "").startswith(_SPARSE_MODELS[component])


def find_groups(config: Config, component: str, names: Sequence[str]) -> dict[str, Group]:
    """The named groups, or else all that the component's settings put to use."""
    if component not in config["nlp"]["pipeline"]:
        raise GraphdepError(
            f"There is no {component} to select templates for: the training file lacks its "
            "layer, or the config lacks the component."
        )
    if not is_sparse(config, component):
        raise GraphdepError(
            f"The config's {component} is not a linear model: give a config of the linear "
            "preset, or leave out --config."
        )
    settings = config.interpolate()["components"][component]
    model = registry.resolve({"model": settings["model"]})["model"]
    found = _parser_groups(model, settings) if component == PARSER else _frame_groups(model)
    groups = {group.name: group for group in found}
    for name in names:
        require_choice("group", name, tuple(groups))
    return {name: group for name, group in groups.items() if name in names or not names}


def _frame_groups(model: Model) -> list[Group]:
    attrs = model.attrs.items()
    return [Group(name, value.full) for name, value in attrs if isinstance(value, TreeTemplates)]


def _parser_groups(model: Model, settings: dict[str, Any]) -> list[Group]:
    stages = model.attrs["stages"]
    used = [stages.boundaries, stages.tagger.templates, stages.heads.templates]
    used += [stages.parts.version_1[kind] for kind in part_kinds(settings["order"])]
    used += [stages.labels.label]
    used += [stages.labels.relabel, stages.labels.child] * settings["relabel"]
    return [Group(f"{compiled.name}_templates", compiled) for compiled in used]


def with_templates(
    model: dict[str, Any], groups: Iterable[Group], templates: Sequence[Template]
) -> dict[str, Any]:
    """A model's settings, in which each of the groups has just the given templates."""
    model = dict(model)
    for group in groups:
        model[group.setting] = [each.line for each in templates if each.group == group.name]
        # What these two settings add is among a group's present templates.
        if "more_templates" in model:
            model["more_templates"] = {**model["more_templates"], group.name: []}
        if "second_best" in model:
            model["second_best"] = False
    return model
