"""Commands that need packages beyond the run-time dependencies."""

from importlib import import_module

from ._errors import GraphdepError


def require_extra(extra: str, user: str, *modules: str) -> None:
    for module in modules:
        try:
            import_module(module)
        except ImportError as error:
            raise GraphdepError(
                f"{user} needs the extra '{extra}' ({error}): "
                f'run pip install "spacy-graphdep[{extra}]"'
            ) from None
