import errno
import os

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep import _atomic as atomic
from spacy_graphdep._atomic import atomic_file, atomic_folder


@pytest.fixture(params=["nameless", "named", "copied"])
def target(request, tmp_path, monkeypatch):
    """An earlier file, under each way of making the draft."""

    def refuse(*arguments, **options):
        raise OSError(errno.EPERM, "no links here")

    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    if request.param == "copied":
        monkeypatch.setattr(os, "link", refuse)
    (tmp_path / "out").write_text("earlier")
    return tmp_path / "out"


def test_file_appears_only_at_the_end_and_keeps_its_mode(target):
    target.chmod(0o640)
    with atomic_file(target) as stream:
        stream.write(b"new")
        stream.flush()
        assert target.read_text() == "earlier"
    assert target.read_text() == "new"
    assert target.stat().st_mode & 0o777 == 0o640
    assert os.listdir(target.parent) == ["out"]


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")])
def test_failure_leaves_the_earlier_file(target, failure):
    with pytest.raises(type(failure)), atomic_file(target) as stream:
        stream.write(b"new")
        raise failure
    assert target.read_text() == "earlier"
    assert os.listdir(target.parent) == ["out"]


def test_a_link_stays_a_link(target):
    link = target.with_name("link")
    link.symlink_to(target)
    with atomic_file(link) as stream:
        stream.write(b"new")
    assert link.is_symlink() and target.read_text() == "new"


@pytest.mark.parametrize("can_exchange", [True, False])
def test_folder_is_replaced_whole_or_not_at_all(tmp_path, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(atomic, "_exchange", lambda first, second: False)
    model = tmp_path / "model"
    for name in ("first", "second"):
        with atomic_folder(model) as draft:
            (draft / name).write_text(name)
    with pytest.raises(KeyboardInterrupt), atomic_folder(model) as draft:
        (draft / "third").write_text("third")
        raise KeyboardInterrupt
    assert os.listdir(model) == ["second"]
    assert os.listdir(tmp_path) == ["model"]


def test_files_and_folders_do_not_replace_each_other(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(GraphdepError, match="is a folder"), atomic_file(tmp_path):
        pass
    with pytest.raises(GraphdepError, match="is a file"), atomic_folder(tmp_path / "file"):
        pass
