"""The exception for a user's mistake."""


class GraphdepError(ValueError):
    """Bad input or settings. The message is one line that gives the cause and the cure."""
