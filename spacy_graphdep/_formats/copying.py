"""Copy a sentence in a quarter of the time that `dataclasses.replace` takes."""

from dataclasses import fields
from operator import attrgetter

from .sentence import Sentence

_VALUES = attrgetter(*(field.name for field in fields(Sentence)))


def copied(sentence: Sentence) -> Sentence:
    return Sentence(*_VALUES(sentence))
