#!/bin/sh
# Usage: bundle.sh EMBED FILE...
# Prints C that defines `files`, a table of each file's name and text. EMBED is policy/embed.sh.
set -eu

embed=$1
shift
count=0
rows=
for file; do
    count=$((count + 1))
    "$embed" "text_$count" "$file"
    rows="$rows{\"${file##*/}\", text_$count},"
done
echo "static const embedded_file files[] = {$rows};"
