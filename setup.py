import os
import re
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# One copy of Cython's memoryview code, which would be most of each module's compile time.
SHARED = "spacy_graphdep._memoryviews"

if sys.platform == "win32":
    FLAGS = ["/O2", "/std:c++17"]
else:
    # The last two let the compiler vectorise square roots and selections. No result changes.
    FLAGS = ["-O3", "-g0", "-std=c++17", "-Wno-psabi", "-fno-math-errno", "-fno-trapping-math"]


def headers_of(source: Path) -> set[Path]:
    """Those that it includes, at any remove, so that a change rebuilds no other module."""
    names = re.findall(r'(?:#include|extern from) "(.+\.hpp)"', source.read_text("utf-8"))
    headers = {source.parent / name for name in names}
    return headers.union(*map(headers_of, headers))


extensions = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [path.as_posix()],
        include_dirs=[path.parent.as_posix()],
        depends=sorted(header.as_posix() for header in headers_of(path)),
        language="c++",
        extra_compile_args=FLAGS,
    )
    for path in sorted(Path("spacy_graphdep").rglob("*.pyx"))
]
shared = Extension(SHARED, ["_memoryviews.c"], extra_compile_args=FLAGS[:2])
setup(
    ext_modules=cythonize(
        [shared, *extensions],
        build_dir="build/cython",
        shared_utility_qualified_name=SHARED,
        # The hints are about the bounds checks that the small steps keep on purpose.
        compiler_directives={
            "language_level": 3,
            "binding": False,
            "show_performance_hints": False,
        },
    ),
    options={"build_ext": {"parallel": os.process_cpu_count()}},
)
