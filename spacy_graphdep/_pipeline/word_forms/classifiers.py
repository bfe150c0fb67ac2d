"""Where the entry points find the morphologizer and the lemmatizer."""

from .lemmatizer import Lemmatizer
from .morphologizer import FeatureTagger

__all__ = ["FeatureTagger", "Lemmatizer"]
