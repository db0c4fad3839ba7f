#!/bin/bash
# Installs what is missing, builds an optimised sepp and runs the benchmark. `--help` lists the options.
set -euo pipefail
cd "$(dirname "$0")/../.."

deploy/packages.sh test bench
SEPP=${SEPP:-$(deploy/build.sh)}
export SEPP
PYTHONPATH=tests/scenarios exec /usr/bin/python3 tests/bench/bench.py "$@"
