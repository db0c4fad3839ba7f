#!/bin/bash
# Lints and type-checks the console's scripts, with the tools that package-lock.json pins.
set -euo pipefail
cd "$(dirname "$0")"

../../deploy/packages.sh node
if [ ! node_modules/.package-lock.json -nt package-lock.json ]; then
    npm ci --ignore-scripts --no-audit --no-fund
fi
status=0
node_modules/.bin/eslint --max-warnings 0 . || status=1
node_modules/.bin/tsc --project . || status=1
exit "$status"
