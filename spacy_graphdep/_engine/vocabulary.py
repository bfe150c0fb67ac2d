"""Keep a pipeline's vocabulary from growing without end, and yet keep its common words."""

from contextlib import ExitStack

from spacy.language import Language

# A period ends after so many new words, or so many in all, since a word can be very long.
NEW_WORDS_A_PERIOD = 15_000
WORDS_A_PERIOD = 500_000


class VocabularyLimit:
    """The first period's words stay for good. Each later period is one of spaCy's memory zones.

    In a zone the tokenizer caches nothing, and a zone for each batch would also make the
    commonest words anew every time. No Doc of the pipeline may outlive its batch.
    """

    def __init__(self, nlp: Language) -> None:
        self._nlp, self._zone = nlp, ExitStack()
        self._known, self._words = len(nlp.vocab), 0

    def make_room(self, words: int) -> None:
        """Call this before each batch, with its number of words."""
        is_full = len(self._nlp.vocab) - self._known >= NEW_WORDS_A_PERIOD
        if is_full or self._words >= WORDS_A_PERIOD:
            self._zone.close()
            self._zone.enter_context(self._nlp.memory_zone())
            self._known, self._words = len(self._nlp.vocab), 0
        self._words += words
