import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# One copy of Cython's memoryview code, which would be most of each module's compile time.
SHARED = "spacy_graphdep._memoryviews"
# The modules whose loops gain from being vectorised and unrolled.
HOT = {"_search", "_first_pass", "integers", "kernels", "recurrence", "class_table", "brown"}


def flags(level: str) -> list[str]:
    if sys.platform == "win32":
        return ["/O2", "/std:c++17"]
    # The last two let the compiler vectorise square roots and selections. No result changes.
    return [level, "-g0", "-std=c++17", "-Wno-psabi", "-fno-math-errno", "-fno-trapping-math"]


extensions = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [path.as_posix()],
        include_dirs=[path.parent.as_posix()],
        depends=[header.as_posix() for header in path.parent.glob("*.hpp")],
        language="c++",
        extra_compile_args=flags("-O3" if path.stem in HOT else "-O2"),
    )
    for path in sorted(Path("spacy_graphdep").rglob("*.pyx"))
]
shared = Extension(SHARED, ["_memoryviews.c"], extra_compile_args=flags("-O2")[:2])
setup(
    ext_modules=cythonize(
        [shared, *extensions],
        build_dir="build/cython",
        shared_utility_qualified_name=SHARED,
        compiler_directives={"language_level": 3, "binding": False},
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
