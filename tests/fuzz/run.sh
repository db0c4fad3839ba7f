#!/bin/bash
# Installs what is missing, builds the libFuzzer targets under ASan and UBSan, and runs each in turn.
set -euo pipefail
cd "$(dirname "$0")/../.."

usage() {
    cat <<'END'
usage: tests/fuzz/run.sh [SECONDS [TARGET...]]

Each target (by default, every folder in tests/fuzz/seeds/) runs for SECONDS, by default 5, from its seeds alone.
FUZZ_SEED sets the random seed; it is 1 by default, and 0 picks one. Logs and failing inputs go to build-fuzz/.
END
}

seconds=${1:-5}
case $seconds in
-h | --help) usage && exit 0 ;;
0* | *[!0-9]*) usage >&2 && exit 2 ;;
esac
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || mapfile -t targets < <(ls tests/fuzz/seeds)

build="build-fuzz"
deploy/packages.sh build fuzz
[ -f "$build/build.ninja" ] ||
    CC=clang meson setup "$build" -Dfuzzers=true -Db_sanitize=address,undefined -Db_lundef=false \
        -Ddebug=true -Doptimization=1 -Db_lto=false -Dc_args=-fsanitize=fuzzer-no-link
ninja -C "$build" "${targets[@]/#/tests/fuzz/fuzz_}"

export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1
status=0
for target in "${targets[@]}"; do
    # libFuzzer writes what it learns into the first folder.
    corpus=$build/corpus/$target
    rm -rf "$corpus" && mkdir -p "$corpus"
    if "$build/tests/fuzz/fuzz_$target" -seed="${FUZZ_SEED:-1}" -max_total_time="$seconds" -timeout=60 \
        -dict=tests/fuzz/words.dict -artifact_prefix="$build/$target-" "$corpus" "tests/fuzz/seeds/$target" \
        >"$build/$target.log" 2>&1; then
        echo "$target: $(tail -n 1 "$build/$target.log")"
    else
        tail -n 60 "$build/$target.log"
        echo "$target: FAILED"
        status=1
    fi
done
exit "$status"
