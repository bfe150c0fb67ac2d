"""The parser's settings, checked when the config loads."""

from dataclasses import dataclass
from functools import cached_property

from ..._decoders.pruning import Thresholds
from ..._errors import GraphdepError, require_choice


@dataclass(frozen=True)
class Settings:
    """`docs/components.md` describes each of them."""

    order: str = "sibling"
    tagging: str = "joint"
    projectivity: str = "pseudo"
    loss: str = "crf"
    margin: float = 0.0
    tag_ratio: float = 0.01
    max_tags: int = 3
    head_ratio: float = 0.005
    max_heads: int = 8
    training_ratio_factor: float = 1.0
    label_k1: int = 0
    label_k2: int = 0
    relabel: bool = False
    boundary_threshold: float = 0.5
    max_length: int = 150
    keep_trees: bool = False
    annotate_updates: bool = False
    unique_labels: bool = True

    def __post_init__(self) -> None:
        require_choice("order", self.order, ("first", "sibling", "grandchild", "third"))
        require_choice("tagging", self.tagging, ("joint", "joint-context", "pipeline", "given"))
        require_choice("projectivity", self.projectivity, ("projective", "pseudo", "spanning-tree"))
        require_choice("loss", self.loss, ("crf", "perceptron"))
        if not (0 <= self.tag_ratio <= 1 and 0 <= self.head_ratio <= 1):
            raise GraphdepError("tag_ratio and head_ratio must be from 0 to 1.")
        if self.training_ratio_factor <= 0:
            raise GraphdepError("training_ratio_factor must be above 0.")
        if self.margin < 0:
            raise GraphdepError(f"margin cannot be negative, but is {self.margin}.")
        if self.max_tags < 1 or self.max_heads < 1:
            raise GraphdepError("max_tags and max_heads must be at least 1.")
        if not 0 < self.boundary_threshold < 1:
            raise GraphdepError("boundary_threshold must be between 0 and 1.")
        if self.max_length < 4:
            raise GraphdepError(f"max_length must be at least 4, not {self.max_length}.")
        if self.spanning and self.tagging == "joint-context":
            raise GraphdepError(
                'tagging = "joint-context" needs a projective chart, and "spanning-tree" settles '
                'the tags first: use projectivity = "pseudo", or tagging = "pipeline".'
            )
        if (self.label_k1, self.label_k2) != (0, 0) and not 1 <= self.label_k2 <= self.label_k1:
            raise GraphdepError(
                "The label_k2 labels are chosen among the label_k1, so 1 <= label_k2 <= label_k1 "
                "must hold; set both to 0 to choose labels after the search."
            )

    @property
    def spanning(self) -> bool:
        return self.projectivity == "spanning-tree"

    @property
    def joint(self) -> bool:
        return self.tagging in ("joint", "joint-context") and not self.spanning

    @property
    def context(self) -> bool:
        return self.tagging == "joint-context"

    def thresholds(self, is_train: bool) -> Thresholds:
        return self._pruning(self.training_ratio_factor) if is_train else self._for_prediction

    @cached_property
    def _for_prediction(self) -> Thresholds:
        return self._pruning(1)

    def _pruning(self, factor: float) -> Thresholds:
        return Thresholds(
            min(self.tag_ratio * factor, 1),
            self.max_tags if self.joint else 1,
            min(self.head_ratio * factor, 1),
            self.max_heads,
        )
