"""Read a parser's hints from their files, and put them in the scorer that saves them."""

from pathlib import Path

from thinc.api import Model

from ...._errors import GraphdepError
from ...._features.lexicon import Lexicon
from ...._formats.clusters import read_clusters
from ...._loading import load
from .guide import Guide, analyse

Source = str | Path | None


def load_hints(model: Model, guide: Source, lexicon: Source, clusters: Source) -> Guide:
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
    opened_guide = _open_guide(guide) if guide else Guide()
    for scorer in scorers:
        scorer.attrs.update(opened, guide=opened_guide)
    return opened_guide


def _open_guide(name: str | Path) -> Guide:
    """The pipeline as far as its last parser."""
    nlp = load(name)
    parsers = [
        pipe
        for pipe in nlp.pipe_names
        if {"token.head", "token.dep"}.intersection(nlp.get_pipe_meta(pipe).assigns)
    ]
    kept = nlp.pipe_names[: nlp.pipe_names.index(parsers[-1]) + 1] if parsers else nlp.pipe_names
    for pipe in set(nlp.component_names).difference(kept):
        nlp.remove_pipe(pipe)
    guide = Guide.of(nlp)
    try:
        (rows,) = analyse(guide.nlp, [(("A", "test", "."), (True, False, True))])
    except ValueError as error:
        raise GraphdepError(f"The guide {name} cannot parse bare words. {error}") from error
    if not rows[:, :2].any():
        raise GraphdepError(
            f"The guide {name} sets no heads: give a pipeline that has a dependency parser."
        )
    return guide
