#!/usr/bin/env bash
# Builds the decoders with AddressSanitizer in a scratch folder and runs their tests there.
# Needs GCC on Linux. PYTHON names the interpreter; arguments go to pytest.
set -euo pipefail

python=$("${PYTHON:-python3}" -c 'import sys; print(sys.executable)')
project=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

mkdir tests
cp "$project"/{setup.py,pyproject.toml} .
cp -r "$project"/spacy_graphdep .
cp -r "$project"/tests/{__init__.py,conftest.py,decoders} tests
# The other extensions stay as they were built.
rm -f spacy_graphdep/_decoders/*.so
find spacy_graphdep -name '*.pyx' -not -path '*/_decoders/*' -delete

# The assertions also catch an index that stays within a vector's spare capacity.
flags="-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
printf '[options]\npackages = spacy_graphdep, spacy_graphdep._decoders\n' > setup.cfg
CFLAGS=$flags CXXFLAGS=$flags LDFLAGS=$flags "$python" setup.py -q build_ext --inplace

# Python itself is not instrumented, so the run-time libraries are loaded ahead of it.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc "$python" - "$@" <<'PYTHON'
import os
import sys

import pytest

from spacy_graphdep._decoders import _search

if not os.path.samefile(os.path.dirname(_search.__file__), "spacy_graphdep/_decoders"):
    sys.exit(f"{_search.__file__} was loaded in place of the instrumented build.")
sys.exit(pytest.main(["-q", "--capture=sys", "tests/decoders", *sys.argv[1:]]))
PYTHON
