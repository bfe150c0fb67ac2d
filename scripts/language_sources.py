"""Find or fetch a language's public sources, and the files of each split in them."""

import os
import re
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError

ASSETS = Path("assets")
NONE = "none"

_SPLIT_FILE = re.compile(r"(?:(.*?)[-._])??(train|dev|test)([-._].*)")
# GitHub asks for a password where a repository does not exist.
_NO_REPOSITORY = re.compile(
    r"repository.* (not found|does not exist)|not appear to be a git|could not read Username", re.I
)


class Project(NamedTuple):
    """One that publishes a repository for each treebank. `extensions` come in order of choice."""

    layer: str
    owner: str
    prefix: str
    extensions: tuple[str, ...]

    def url(self, name: str, github: str = "https://github.com") -> str:
        return f"{github.rstrip('/')}/{self.owner}/{name}"


TREEBANK = Project("treebank", "UniversalDependencies", "UD_", (".conllu", ".spacy"))
ROLES = Project("roles", "UniversalPropositions", "UP_", (".conllup",))
ENTITIES = Project("entities", "UniversalNER", "UNER_", (".iob2", ".iob"))


class Layer(NamedTuple):
    project: Project
    name: str
    folder: Path
    files: dict[str, list[Path]]  # by split; empty if the project has nothing for the treebank
    is_fetched: bool = False


def find_treebank(name: str, given: str, tag: str, github: str) -> Layer:
    if not re.fullmatch(r"UD_[\w-]+", name):
        raise GraphdepError(
            f"'{name}' is no treebank's name: give --vars.treebank one such as UD_Portuguese-Bosque"
            ", and a folder of your own as --vars.treebank_from."
        )
    folder = Path(given or ASSETS / name)
    if is_fetched := not given and not folder.exists():
        folder = _fetched(TREEBANK, name, github, tag, required=True)
    layer = Layer(TREEBANK, name, folder, split_files(folder, TREEBANK), is_fetched)
    if "train" not in layer.files:
        found = f"only {' and '.join(layer.files)}" if layer.files else "no file of any split"
        raise GraphdepError(
            f"{folder} has {found}: give a treebank that has a training file, such as "
            "xx_name-ud-train.conllu."
        )
    return layer


def find_layer(project: Project, given: str, treebank: Layer, github: str, code: str) -> Layer:
    """`given` is a folder, a repository's name, NONE, or empty for the treebank's namesake.

    Beside a local copy of the treebank, only a repository that is named is fetched.
    """
    name = project.prefix + treebank.name.removeprefix(TREEBANK.prefix)
    if given == NONE:
        return Layer(project, name, ASSETS, {})
    if is_named := bool(re.fullmatch(rf"{project.prefix}[\w-]+", given)):
        name = given
    if given and (not is_named or Path(given).exists()):
        folder = Path(given)
    elif (ASSETS / name).exists():
        folder = ASSETS / name
    elif is_named or treebank.is_fetched:
        folder = _fetched(project, name, github, "", required=is_named)
    else:
        folder = treebank.folder
    files = split_files(folder, project, code)
    if given and "train" not in files:
        raise GraphdepError(
            f"{folder} has no training file that ends in {project.extensions[0]}: give "
            f"--vars.{project.layer}_from another folder, or {NONE}."
        )
    return Layer(project, name, folder, files if "train" in files else {})


def split_files(folder: Path, project: Project, code: str = "") -> dict[str, list[Path]]:
    """Each split's files, in the training file's format if it has them. A split may have parts.

    Where the folder holds several corpora, `code` picks that of one language.
    """
    if not folder.is_dir():
        raise GraphdepError(f"{folder} is no folder: check --vars.{project.layer}_from.")
    corpora: dict[str, dict] = defaultdict(lambda: defaultdict(dict))
    for file in sorted(folder.iterdir(), reverse=True):  # so that a file replaces its gzipped twin
        name = Path(file.name.removesuffix(".gz"))
        found = _SPLIT_FILE.fullmatch(name.name)
        if found and name.suffix in project.extensions and not name.name.startswith("."):
            corpora[found[1] or ""][found[2], name.suffix][name] = file
    names = [name for name in corpora if name.startswith(f"{code}_")] or list(corpora)
    if len(names) > 1:
        raise GraphdepError(
            f"{folder} holds several corpora ({', '.join(sorted(names))}): give "
            f"--vars.{project.layer}_from a folder with one."
        )
    files: dict[str, list[Path]] = {}
    corpus = corpora[names[0]] if names else {}
    for extension in sorted(project.extensions, key=lambda each: ("train", each) not in corpus):
        for split in ("train", "dev", "test"):
            if (split, extension) in corpus:
                files.setdefault(split, sorted(corpus[split, extension].values()))
    return files


def _fetched(project: Project, name: str, github: str, tag: str, required: bool) -> Path:
    """The repository's folder. An empty one records that there is no such repository."""
    folder = ASSETS / "fetched" / (f"{name}@{tag}" if tag else name)
    if not folder.exists() or required and not any(folder.iterdir()):
        cure = f"a local copy, or {NONE}"
        if project is TREEBANK:
            cure = "a local copy, or check the name and --vars.treebank_tag"
        cure = f"give --vars.{project.layer}_from {cure}"
        clone(project.url(name, github), tag, folder, cure, required)
    return folder


def clone(url: str, tag: str, folder: Path, cure: str, required: bool = True) -> None:
    """The files of a git repository, whole or not at all."""
    if not shutil.which("git"):
        raise GraphdepError(f"cannot fetch {url} without git: install it, or {cure}.")
    print(f"fetching {url}", flush=True)
    quiet = {"GIT_TERMINAL_PROMPT": "0", "GCM_INTERACTIVE": "never", "LC_ALL": "C"}
    with atomic_folder(folder) as draft:
        # Git's own files are read-only, so they stay out of the draft.
        with TemporaryDirectory() as scratch:
            line = ["git", "clone", "--quiet", "--depth=1", *([f"--branch={tag}"] if tag else [])]
            done = subprocess.run(
                [*line, "--", url, scratch], env=os.environ | quiet, capture_output=True
            )
            ignored = shutil.ignore_patterns(".git", "not-to-release")
            if not done.returncode:
                shutil.copytree(scratch, draft, ignore=ignored, dirs_exist_ok=True)
        said = done.stderr.decode(errors="replace")
        if done.returncode and (required or not _NO_REPOSITORY.search(said)):
            cause = next(iter(re.findall("fatal: (.*)", said)), said.strip())
            raise GraphdepError(f"cannot fetch {url} ({cause}): {cure}.")
