"""The outermost layer of a role scorer, which has a scorer of spans only once gold spans teach it.

So a pipeline that never saw any, as none of format 1 did, gives the tree's spans at no cost.
"""

from thinc.api import Model

from ..._models.storage import StoredModel
from .tagger import ROLE_TAGGER, RoleTagger

SPAN_SCORER = "graphdep_span_scorer"


class RoleModel(StoredModel):
    """Its attribute `make_span_scorer` builds, from the model, a layer named `SPAN_SCORER`."""

    def from_dict(self, msg: dict) -> Model:
        remove_added_layers(self)
        for name in (node["name"] for node in msg["nodes"]):
            if name == SPAN_SCORER:
                add_span_scorer(self)
            elif name == ROLE_TAGGER:
                self.layers.append(RoleTagger())
        return super().from_dict(msg)


def span_scorer(model: Model) -> Model | None:
    return next((layer for layer in model.layers if layer.name == SPAN_SCORER), None)


def role_tagger(model: Model) -> Model | None:
    return next((layer for layer in model.layers if layer.name == ROLE_TAGGER), None)


def add_span_scorer(model: Model) -> None:
    """Unless it has one, or is a user's own architecture that cannot make one."""
    if span_scorer(model) is None and "make_span_scorer" in model.attrs:
        model.layers.append(model.attrs["make_span_scorer"](model))


def remove_added_layers(model: Model) -> None:
    model.layers[:] = [each for each in model.layers if each.name not in (SPAN_SCORER, ROLE_TAGGER)]
