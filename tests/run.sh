#!/bin/bash
# Installs what is missing, builds, and runs the unit tests and the scenarios.
set -euo pipefail
cd "$(dirname "$0")/.."

usage() {
    cat <<'END'
usage: tests/run.sh [--sanitize[=LIST]] [--werror] [--no-unit] [PYTEST ARGUMENT...]

  --sanitize         build with ASan and UBSan, in build-address-undefined/
  --sanitize=LIST    build with other sanitizers, such as `thread`
  --werror           treat compiler warnings as errors
  --no-unit          run only the scenarios

Other arguments go to pytest, for example a file under tests/, `-k replay`, or `-n 0` for one scenario at a time.
END
}

build=build
# The scenarios pack this build as a .deb, which takes that prefix.
options=(-Dtests=enabled -Ddebug=true -Doptimization=2 -Db_lto=false --prefix=/usr)
werror=false
unit=true
targets=()
pytest_arguments=()
for argument in "$@"; do
    case $argument in
    --sanitize | --sanitize=*)
        sanitizers=address,undefined
        [ "$argument" = --sanitize ] || sanitizers=${argument#*=}
        build=build-${sanitizers//,/-}
        options+=("-Db_sanitize=$sanitizers" -Db_lundef=false -Doptimization=1)
        ;;
    --werror) werror=true ;;
    --no-unit) unit=false ;;
    -h | --help) usage && exit 0 ;;
    tests/*) targets+=("$argument") ;;
    *) pytest_arguments+=("$argument") ;;
    esac
done
options+=("-Dwerror=$werror")

deploy/packages.sh build test
if [ -f "$build/build.ninja" ]; then
    meson configure "$build" "${options[@]}"
else
    meson setup "$build" "${options[@]}"
fi
ninja -C "$build"

# UBSan would otherwise print its report and carry on.
export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1
status=0
if $unit; then
    meson test -C "$build" --no-rebuild --print-errorlogs || status=1
fi

# Debian's Python packages belong to this interpreter, which need not be the first on the PATH.
python=${PYTHON:-/usr/bin/python3}
# Scenarios spend much of their time waiting, so there are more of them at once than cores.
jobs=$(($(nproc) + 1))
export SEPP=$PWD/$build/proxy/sepp
# ThreadSanitizer's fixed memory layout clashes with the address randomisation of newer kernels.
launcher=()
if [[ $build == *thread* ]] && setarch -R true 2>/dev/null; then
    launcher=(setarch -R)
fi
"${launcher[@]}" "$python" -m pytest -n "$((jobs > 8 ? 8 : jobs))" "${targets[@]:-tests/scenarios}" "${pytest_arguments[@]}" ||
    status=1
exit "$status"
