from contextlib import AbstractContextManager

INSTRUCTION_SETS: tuple[str, ...]

def instruction_set(name: str) -> AbstractContextManager[None]: ...
