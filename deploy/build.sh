#!/bin/bash
# Builds an optimised sepp, and prints its path. All else goes to standard error.
# usage: deploy/build.sh [DIR [MESON OPTION...]]   (DIR starts at the checkout, and is build-release by default)
set -euo pipefail
cd "$(dirname "$0")/.."
build=${1:-build-release}

deploy/packages.sh build
if [ ! -f "$build/build.ninja" ]; then
    meson setup "$build" -Dbuildtype=release -Db_lto=true -Dtests=disabled \
        -Dc_args='-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2' "${@:2}" >&2
fi
ninja -C "$build" proxy/sepp >&2
realpath "$build/proxy/sepp"
