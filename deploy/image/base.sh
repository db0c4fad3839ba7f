#!/bin/bash
# Writes a minimal root file system of this machine's distribution, from this machine's apt sources, to a tar file.
# It stands in for the base image where no image registry can be reached.
set -euo pipefail

if [ $# -ne 1 ]; then
    echo "usage: deploy/image/base.sh FILE.tar" >&2
    exit 2
fi

# shellcheck source=/dev/null
. /etc/os-release

# Only the distribution's own archives: the keys of other sources are not in the new system.
# shellcheck disable=SC2016
sources=$(apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' \
    'Identifier: Packages' "Origin: ${ID^}" 'Component: main' | sort -u)
if [ -z "$sources" ]; then
    echo "apt knows no archive of ${ID^}. Run apt-get update first." >&2
    exit 1
fi

options=(--variant=apt --include=passwd)
if [[ $sources == *https://* ]]; then
    options+=(--include=ca-certificates)
fi
# A machine that follows a snapshot of the archive needs these to accept it.
while read -r setting; do
    options+=("--aptopt=$setting")
done < <(apt-config dump Acquire::Check-Valid-Until Acquire::Check-Date)
for folder in doc info locale man; do
    options+=("--dpkgopt=path-exclude=/usr/share/$folder/*")
done
options+=('--dpkgopt=path-include=/usr/share/doc/*/copyright')

mmdebstrap "${options[@]}" "$VERSION_CODENAME" "$1" - <<<"$sources"
