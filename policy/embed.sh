#!/bin/sh
# Usage: embed.sh NAME FILE
# Prints C that defines the static array NAME: the bytes of FILE, and then a NUL.
set -eu

bytes=$(od -A n -v -t u1 "$2")
echo "static const unsigned char $1[] = {"
echo "$bytes" | sed 's/[0-9][0-9]*/&,/g'
echo "0};"
