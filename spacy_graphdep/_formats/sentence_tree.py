"""A sentence's columns in the form that the rules for triples read."""

from .._annotations.word_tree import WordTree
from .sentence import Sentence


def sentence_tree(sentence: Sentence) -> WordTree:
    """Words count from 0, as in the sentence's frames. A word of unknown head is a root."""
    spaces = [True] * len(sentence)
    for start, end, form, misc in sentence.tokens():
        if "".join(sentence.forms[start:end]) == form:  # "do" + "n't", unlike "zu" + "dem"
            spaces[start : end - 1] = [False] * (end - 1 - start)
        spaces[end - 1] = "SpaceAfter=No" not in misc.split("|")
    parsed = sentence.frame_tree or sentence
    heads = [head - 1 if head else word for word, head in enumerate(parsed.heads)]
    tags = parsed.lemmas, parsed.upos, parsed.xpos, parsed.feats
    return WordTree(sentence.forms, spaces, *tags, heads, parsed.deprels, sentence.language)
