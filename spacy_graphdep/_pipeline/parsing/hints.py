"""Read a parser's hints from their files, and put them in the scorer that saves them."""

from pathlib import Path

from thinc.api import Model

from ..._errors import GraphdepError
from ..._features.lexicon import Lexicon
from ..._formats.clusters import read_clusters
from ..._models.hints.guide import Guide
from .guiding import open_guide

Source = str | Path | None


def hand_over(model: Model, guide: Source, lexicon: Source, clusters: Source) -> Guide:
    """Return the guide, which is false if there is none."""
    scorers = [node for node in model.walk() if "guide" in node.attrs]
    named = {hint for scorer in scorers for hint in scorer.attrs["stages"].hints}
    for hint, source in (("guide", guide), ("lexicon", lexicon), ("clusters", clusters)):
        if source and hint not in named:
            raise GraphdepError(
                f"No template of the parser reads the {hint}: set its `hints` to "
                "graphdep.HintScorer.v1, with templates that do."
            )
    opened = {
        "lexicon": Lexicon.from_disk(lexicon) if lexicon else Lexicon(),
        "clusters": read_clusters(clusters) if clusters else {},
    }
    opened_guide = open_guide(guide) if guide else Guide()
    for scorer in scorers:
        scorer.attrs.update(opened, guide=opened_guide)
    return opened_guide
