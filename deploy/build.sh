#!/bin/bash
# Builds an optimised sepp in build-release/, and prints its path. All else goes to standard error.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/packages.sh build
if [ ! -f build-release/build.ninja ]; then
    meson setup build-release -Dbuildtype=release -Db_lto=true -Dtests=disabled \
        -Dc_args='-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2' >&2
fi
ninja -C build-release proxy/sepp >&2
echo "$PWD/build-release/proxy/sepp"
