"""Imports point down the package's layers, never up."""

import ast
from collections import Counter
from pathlib import Path

import spacy_graphdep

PACKAGE = Path(spacy_graphdep.__file__).parent
LAYERS = [
    {"_cli"},
    {"_service"},
    {"_engine"},
    {"_more_data"},
    {"_display", "_training"},
    {"_pipeline"},
    {"_evaluation"},
    {"_formats"},
    {"_annotations"},
    {"_models"},
    {"_features"},
    {"_decoders"},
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
    used = {target for path in (PACKAGE / "_decoders").glob("*.py") for target in imports(path)}
    assert "numpy" in used and not used & {"spacy", "thinc"}


def test_only_the_package_itself_is_public():
    modules = {path.name.partition(".")[0] for path in PACKAGE.iterdir()}
    assert {name for name in modules if not name.startswith("_")} == {"py", "trained"}
    names = {name for name in vars(spacy_graphdep) if not name.startswith("_")}
    assert names == set(spacy_graphdep.__all__)


def test_no_two_classes_share_a_name():
    modules = (ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py"))
    names = Counter(
        n.name for module in modules for n in module.body if isinstance(n, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []
