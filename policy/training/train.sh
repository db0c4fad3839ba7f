#!/bin/sh
# Usage: train.sh TRAINER FROM TO
# Runs TRAINER, and moves its counts from beside the objects in FROM to where the compiler looks for those in TO.
set -eu
unset GCOV_PREFIX GCOV_PREFIX_STRIP

mkdir -p "$3"
find "$2" "$3" -name '*.gcda' -delete
"$1"
# Meson names an object after the way to its source, which from here starts with `../`.
find "$2" -name '.._*.gcda' | while read -r counts; do
    mv "$counts" "$3/${counts##*/.._}"
done
