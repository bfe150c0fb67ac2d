"""Checks an installed wheel: its extensions, its weights and its other files. Run as a script."""

from importlib import import_module
from pathlib import Path

import spacy_graphdep

source = Path(__file__).resolve().parents[1] / "spacy_graphdep"
package = Path(spacy_graphdep.__file__).resolve().parent
assert package != source, "this is the clone, not an installed wheel"

for file in source.rglob("*"):
    name = file.relative_to(source)
    if file.suffix == ".pyx":
        import_module(".".join(["spacy_graphdep", *name.with_suffix("").parts]))
    elif file.is_file() and file.suffix not in (".pyc", ".so", ".pyd"):
        assert (package / name).is_file(), f"the wheel lacks {name}"

doc = spacy_graphdep.load("en")("She gave him tea.")
assert [frame.sense for frame in doc._.frames] == ["give.01"]
assert "give.01" in str(spacy_graphdep.render(doc))
