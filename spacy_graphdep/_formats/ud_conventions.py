"""What the Universal Dependencies validator asks of a file, beyond its columns."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from .copying import copied
from .sentence import BLANK, Sentence
from .spacing import one_line_text


def complete_comments(
    sentences: Iterable[Sentence], unless_from: str = "conllu"
) -> Iterator[Sentence]:
    """Give each sentence an id and a text. One that keeps its format stays as it is."""
    for number, sentence in enumerate(sentences, 1):
        if sentence.origin.format != unless_from:
            comments = list(sentence.comments)
            if sentence.comment("sent_id") is None:
                comments.append(f"# sent_id = {number}")
            if sentence.comment("text") is None:
                comments.append(f"# text = {one_line_text(sentence)}")
            sentence = copied(sentence)
            sentence.comments = tuple(comments)
        yield sentence


def separate_documents(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """A text may end without whitespace, but SpaceAfter=No may not come before `# newdoc`."""
    held = None
    for sentence in sentences:
        if held is not None:
            items = [item for item in held.misc[-1].split("|") if item != "SpaceAfter=No"]
            misc = (*held.misc[:-1], "|".join(items) or BLANK)
            yield replace(held, misc=misc) if sentence.new_paragraph else held
            held = None
        if "SpaceAfter=No" in sentence.misc[-1] and sentence.origin.format not in ("conllu", "up"):
            held = sentence
        else:
            yield sentence
    if held is not None:
        yield held


def expand_alternatives(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Each of the k best analyses as a sentence of its own. Only the first has frames."""
    for sentence in sentences:
        if not sentence.alternatives:
            yield sentence
        for rank, other in enumerate(sentence.alternatives, 1):
            ranking = (f"# kbest_rank = {rank}", f"# kbest_score = {other.score}")
            if rank == 1:
                yield replace(sentence, comments=(*sentence.comments, *ranking))
                continue
            naming = (
                f"# sent_id = {sentence.comment('sent_id')}-k{rank}",
                f"# text = {sentence.comment('text')}",
            )
            yield replace(
                sentence,
                upos=other.upos,
                xpos=other.xpos,
                heads=other.heads,
                deprels=other.deprels,
                comments=(*naming, *ranking),
                frames=None,
            )
