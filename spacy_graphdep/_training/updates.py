"""spaCy's training steps, for a caller that evaluates and stops by itself."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

from spacy.language import Language
from spacy.training import Example
from spacy.training.loop import train_while_improving


def updates(
    nlp: Language, batches: Iterable[tuple[int, Iterable[Example]]], settings: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    """Update on each (epoch, batch), and give spaCy's report. `settings` are [training]'s."""
    frozen, annotating = (
        [name for name in settings[key] if name in nlp.component_names]
        for key in ("frozen_components", "annotating_components")
    )
    steps = train_while_improving(
        nlp,
        settings["optimizer"],
        batches,
        lambda: (0.0, {}),
        dropout=settings["dropout"],
        eval_frequency=sys.maxsize,
        accumulate_gradient=settings["accumulate_gradient"],
        patience=0,
        max_steps=0,
        exclude=frozen,
        annotating_components=annotating,
        before_update=settings["before_update"],
    )
    return (info for _, info, _ in steps)
