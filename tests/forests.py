"""Forests in brief: `Owls>2:nsubj hunt>0 at>2,4:case night` lists each word's allowed heads."""

from spacy_graphdep._formats.forests import forest_of
from tests.formats.samples import read


def conllu(*sentences):
    """A word's only head goes to HEAD and DEPREL, and several go to MISC."""
    blocks = []
    for sentence in sentences:
        rows = []
        for number, word in enumerate(sentence.split(), 1):
            form, _, listed = word.partition(">")
            head, _, label = ("" if "," in listed else listed).partition(":")
            misc = f"Heads={listed}" if "," in listed else "_"
            label = "root" if head == "0" else label
            cells = [number, form, *"____", head or "_", label or "_", "_", misc]
            rows.append("\t".join(map(str, cells)) + "\n")
        blocks.append("".join(rows) + "\n")
    return "".join(blocks)


def brief(sentence):
    """The other way. The root's label is left out."""
    words = []
    for form, choices in zip(sentence.forms, forest_of(sentence)):
        entries = dict.fromkeys(
            f"{head}:{label}" if head and label else str(head)
            for head, labels in sorted(choices.items())
            for label in labels or [""]
        )
        words.append(f"{form}>{','.join(entries)}" if entries else form)
    return " ".join(words)


def briefs(text):
    return list(map(brief, read(text)))


def sentence(text):
    return read(conllu(text))[0]
