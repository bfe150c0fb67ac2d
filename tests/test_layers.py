"""Imports point down the package's layers, never up."""

import ast
from pathlib import Path

import spacy_graphdep

PACKAGE = Path(spacy_graphdep.__file__).parent
LAYERS = [
    {"cli"},
    {"display", "evaluation", "training"},
    {"pipeline"},
    {"formats"},
    {"annotations"},
    {"models"},
    {"features"},
    {"decoders"},
]
DEPTHS = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = path.relative_to(PACKAGE).parts[: -node.level] if node.level else ()
            yield (*base, *(node.module or node.names[0].name).split("."))[0]
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)


def test_imports_point_down():
    upward = [
        (path.name, target)
        for name, depth in DEPTHS.items()
        for path in (PACKAGE / name).rglob("*.py")
        for target in imports(path)
        if DEPTHS.get(target, depth) < depth
    ]
    assert upward == []


def test_decoders_know_nothing_of_spacy():
    used = {target for path in (PACKAGE / "decoders").glob("*.py") for target in imports(path)}
    assert "numpy" in used and not used & {"spacy", "thinc"}
