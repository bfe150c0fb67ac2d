"""A sentence's frames as AllenNLP's role labeller gives them: BIO tags for each verb."""

from collections.abc import Sequence
from typing import Any

from .frames import ArgumentRecord, FrameRecord
from .roles import light_verb_nouns, role_name, with_noun_arguments


def allennlp_result(
    forms: Sequence[str], upos: Sequence[str], frames: Sequence[FrameRecord]
) -> dict[str, Any]:
    """`{"verbs": [{"verb", "description", "tags"}, ...], "words": [...]}` for one sentence.

    Every verb and auxiliary comes, with a frame or without. An untagged predicate counts as a verb.
    """
    words = list(forms)
    by_word = {frame.predicate: frame for frame in frames}
    nouns = light_verb_nouns(by_word)
    verbs = []
    for verb, tag in enumerate(upos):
        if tag in ("VERB", "AUX") or tag in ("", "_") and verb in by_word:
            frame = by_word.get(verb)
            arguments = frame.arguments if frame else ()
            if verb in nouns and not any(role_name(a.role).number for a in arguments):
                # The noun's phrase comes last, and so yields to the arguments inside it.
                arguments = sorted(
                    with_noun_arguments(frame, nouns[verb]),
                    key=lambda argument: argument.head == nouns[verb].predicate,
                )
            verbs.append(_tagged(words, verb, arguments))
    return {"verbs": verbs, "words": words}


def _tagged(words: list[str], verb: int, arguments: Sequence[ArgumentRecord]) -> dict[str, Any]:
    """Tags cannot overlap, so an argument keeps the free words around its head."""
    tags, shown = ["O"] * len(words), words.copy()
    whole = [ArgumentRecord("V", verb), *(a for a in arguments if a.role != "V")]
    heads = {argument.head for argument in whole}
    for role, head, span, _, _ in whole:
        if tags[head] != "O":
            continue
        first, last = span or (head, head + 1)
        start, end = head, head + 1
        while start > first and tags[start - 1] == "O" and start - 1 not in heads:
            start -= 1
        while end < last and tags[end] == "O" and end not in heads:
            end += 1
        tags[start:end] = [f"B-{role}"] + [f"I-{role}"] * (end - start - 1)
        shown[start] = f"[{role}: {shown[start]}"
        shown[end - 1] += "]"
    return {"verb": words[verb], "description": " ".join(shown), "tags": tags}
