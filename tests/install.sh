#!/usr/bin/env bash
# Installs the committed project as a wheel, an sdist and a git URL, each into a clean
# environment, and parses from another folder. PYTHON names an interpreter that has `build`.
set -euo pipefail

python=$("${PYTHON:-python3}" -c 'import sys; print(sys.executable)')
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

git clone --quiet "$project" source
"$python" -m build --outdir dist source >build.log 2>&1 || { cat build.log; exit 1; }
for package in dist/*.whl dist/*.tar.gz "git+file://$project"; do
    "$python" -m venv --clear env
    env/bin/pip install --quiet --no-cache-dir "$package"
    env/bin/graphdep parse --text "She gave him tea." --to json | grep -q '"give.01"'
    echo "works: $package"
done
