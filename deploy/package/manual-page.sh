#!/bin/bash
# Prints sepp(1), made from the --help of every command of the given binary, so that the two cannot differ.
set -euo pipefail

binary=$1
manual=$2

escape() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/`/\\(ga/g' -e 's/^\./\\\&./'
}

# Turns escaped help into roff. Indented lines outside the two lists are examples, and keep their layout.
format_help() {
    awk '
        function entry(term, meaning) { print ".TP\n\\fB" term "\\fR\n\\&" meaning }
        function end_example() { if (example) print ".fi"; example = 0 }
        NR == 1 { sub(/^Usage: /, ""); print "\\fB" $0 "\\fR"; next }
        /^(Commands|Options):$/ { end_example(); list = $0; gap = 0; next }
        /^$/ { end_example(); gap = 1; next }
        list == "Commands:" { name = $1; sub(/^ *[^ ]+ +/, ""); entry(name, $0); next }
        list == "Options:" {
            sub(/^ +/, "")
            # The name of a value follows its option after one space, and the meaning of a flag after two.
            match($0, /\\-\\-[^ ]+ [^ ]*/)
            term = substr($0, 1, RSTART + RLENGTH - 1); meaning = substr($0, RSTART + RLENGTH)
            sub(/ $/, "", term); sub(/^ +/, "", meaning)
            if (!nested || term !~ /\\-\\-(help|version)$/) entry(term, meaning)
            next
        }
        { if (gap) print ".PP"; gap = 0 }
        /^ / { if (!example) print ".nf"; example = 1; print; next }
        { end_example(); print }
    ' nested="$1"
}

describe_subcommands() {
    local names name
    names=$("$binary" "$@" --help | sed -n '/^Commands:$/,/^$/s/^  \([^ ]*\).*/\1/p')
    for name in $names; do
        echo ".SS \"$(echo sepp "$@" "$name" | escape)\""
        "$binary" "$@" "$name" --help | escape | format_help 1
        describe_subcommands "$@" "$name"
    done
}

version=$("$binary" --version)
cat <<END
.\\" -*- coding: UTF-8 -*-
.TH SEPP 1 "" "$version" "User Commands"
.nh
.ad l
.SH NAME
sepp \\- a 5G Security Edge Protection Proxy
.SH SYNOPSIS
END
"$binary" --help | escape | format_help 0
echo .SH COMMANDS
describe_subcommands
cat <<END
.SH "EXIT STATUS"
0 on success, 1 on failure, and 2 for a mistake in the command line.
.SH FILES
.TP
.I /etc/sepp/sepp.yaml
The configuration of the systemd unit and of the container image.
.TP
.I /var/lib/sepp
Their state: the store and the admin token.
.SH "SEE ALSO"
The manual in
.IR $(escape <<<"$manual") .
END
