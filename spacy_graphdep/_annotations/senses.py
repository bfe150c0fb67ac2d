"""When two spellings name the same sense."""


def sense_key(sense: str) -> str:
    """As CoNLL-2009 compares senses: by what follows a lone inner dot, as a number if it can."""
    lemma, _, rest = sense.partition(".")
    key = rest if lemma and rest and "." not in rest else sense
    return (key.lstrip("0") or "0") if key.isascii() and key.isdigit() else key
