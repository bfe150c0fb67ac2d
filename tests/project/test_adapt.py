import shutil
from pathlib import Path

import pytest
import spacy

RELEASE = Path(__file__).parents[1] / "releases" / "format-1"


@pytest.mark.parametrize("has_teacher", [True, False])
def test_adapting_to_raw_text(workflow, has_teacher, capsys):
    shutil.unpack_archive(RELEASE / "default.tar.xz", "start")
    if has_teacher:
        shutil.unpack_archive(RELEASE / "linear.tar.xz", "training/en_graphdep/second/model-best")
    Path("raw.txt").write_text(
        "show me cheap trains to the coast\nwhich trains leave at noon\n" * 3
    )
    assert workflow("adapt", start_from="start", text="raw.txt", epochs=1) == ["adapt"]
    assert ("no other model is at hand" in capsys.readouterr().err) != has_teacher
    assert (
        "Heads=" in Path("training/en_graphdep/adapted/forest.conllu").read_text()
    ) == has_teacher
    adapted, start = spacy.load("training/en_graphdep/adapted/model-best"), spacy.load("start")
    assert adapted.pipe_names == start.pipe_names
    assert (adapted("show me trains").tensor != start("show me trains").tensor).any()
