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
    env/bin/python source/tests/installed.py
    echo "works: $package"
done

# A packaged pipeline installs beside our wheel, and loads with no import.
(cd source && ../env/bin/spacy project run demo) >demo.log 2>&1 || { cat demo.log; exit 1; }
"$python" -m venv --clear env
env/bin/pip install --quiet dist/*.whl source/packages/*.whl
env/bin/python -c 'import spacy; assert spacy.load("en_graphdep_demo")("Tom sold the boat.")._.frames'
echo "works: a packaged pipeline"
