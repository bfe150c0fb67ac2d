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

# The other languages stay out of both, and install beside our wheel.
if { tar -tzf dist/*.tar.gz; "$python" -m zipfile -l dist/*.whl; } | grep -E 'pipelines/|(pt|ja)_graphdep'; then
    echo "a language's package is inside ours"
    exit 1
fi
for place in "$scratch/source/" "git+file://$project#subdirectory="; do
    "$python" -m venv --clear env
    env/bin/pip install --quiet dist/*.whl
    (env/bin/graphdep parse --lang pt --text "Olá." 2>&1 || true) | grep -qF 'pip install ./pipelines/pt'
    env/bin/pip install --quiet --no-cache-dir "${place}pipelines/pt" "${place}pipelines/ja"
    env/bin/graphdep parse --lang pt --text "A empresa vendeu o barco." --to json | grep -qF '"sell.01"'
    env/bin/graphdep parse --lang ja --text "田中さんは東京に住んでいる。" --to conllu | grep -qF 'NE=B-'
    env/bin/python -c '
import spacy, spacy_graphdep
for code in ("pt", "ja"):
    assert spacy.load(f"{code}_graphdep").lang == spacy_graphdep.load(code).lang == code'
    echo "works: ${place}pipelines/pt and ja"
done
test -z "$(git -C source status --porcelain pipelines)"

# A packaged pipeline installs beside our wheel, and loads with no import.
(cd source && ../env/bin/spacy project run demo) >demo.log 2>&1 || { cat demo.log; exit 1; }
"$python" -m venv --clear env
env/bin/pip install --quiet dist/*.whl source/packages/*.whl
env/bin/python -c 'import spacy; assert spacy.load("en_graphdep_demo")("Tom sold the boat.")._.frames'
echo "works: a packaged pipeline"
