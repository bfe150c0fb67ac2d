"""Write `allennlp`: for each sentence, a line with what `AllenNLPPredictor` returns."""

from .._annotations.bio import allennlp_result
from .docs import with_spans
from .json_writer import json_line
from .sentence import Sentence


def write(sentence: Sentence) -> str:
    upos = (sentence.frame_tree or sentence).upos
    return json_line(allennlp_result(sentence.forms, upos, with_spans(sentence).frames or ()))
