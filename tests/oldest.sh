#!/usr/bin/env bash
# Runs the tests with each dependency at its lower bound, in the environment named first.
# The modules that are compiled in this folder serve. Other arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}
environment=$1
shift

oldest=$("$python" - <<'PYTHON'
import configparser
import re

config = configparser.ConfigParser()
config.read("setup.cfg")
extras = config["options.extras_require"]
lines = config["options"]["install_requires"] + extras["serve"] + extras["cluster"]
for line in lines.strip().splitlines():
    name, bound = re.match(r"([\w-]+)>=([\d.]+)", line).groups()
    print(f"{name}=={bound}")
PYTHON
)
echo "Testing with" $oldest
"$python" -m venv "$environment"
"$environment/bin/python" -m pip install --quiet $oldest \
    pytest hypothesis highspy nltk playwright psutil udtools build
PYTHONPATH=$PWD "$environment/bin/python" -m pytest "$@"
