"""The exception for a user's mistake."""


class GraphdepError(ValueError):
    """Bad input or settings. The message is one line that gives the cause and the cure."""


def require_choice(setting: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise GraphdepError(f"Unknown {setting} {value!r}: choose from {', '.join(choices)}.")
