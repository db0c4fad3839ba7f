#!/bin/bash
# Installs the missing packages of each group on Debian and Ubuntu. Elsewhere it lists them.
set -euo pipefail

usage="usage: deploy/packages.sh GROUP...   (groups: build demo test capture cluster browser monitoring node lint fuzz bench manifests units deb image)"

packages_of() {
    case $1 in
    build) echo gcc libc6-dev meson ninja-build pkg-config libssl-dev libpcre2-dev libcjson-dev libyaml-dev \
        zlib1g-dev libnghttp2-dev libevent-dev libsqlite3-dev libpq-dev ;;
    demo) echo curl jq ;;
    test) echo libcmocka-dev curl jq openssl python3 python3-pytest python3-pytest-xdist python3-h2 \
        python3-cryptography python3-openssl python3-jwcrypto python3-jsonschema python3-yaml ;;
    capture) echo tshark ;;
    cluster) echo postgresql ;;
    browser) echo chromium chromium-driver python3-selenium fonts-dejavu-core ;;
    monitoring) echo prometheus ;; # for promtool
    node) command -v npm >/dev/null || echo nodejs npm ;; # Debian's npm conflicts with a Node.js from elsewhere
    lint) echo clang-format clang-tidy flake8 shellcheck git ;;
    fuzz) echo clang libclang-rt-dev ;;
    bench) echo nghttp2-client nghttp2-proxy nghttp2-server haproxy ;;
    # Other packages bring a kubectl too, and would clash with this one.
    manifests) command -v kubectl >/dev/null || echo kubernetes-client ;;
    units) echo groff-base systemd ;;
    deb) echo dpkg-dev ;;
    image) echo buildah mmdebstrap runc umoci ;;
    *) return 1 ;;
    esac
}

is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

apt_get() {
    local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@")
    if [ "$(id -u)" -ne 0 ]; then
        command=(sudo "${command[@]}")
    fi
    # Callers keep standard output for their own results.
    "${command[@]}" >&2 </dev/null
}

case ${1:-} in
-h | --help) echo "$usage" && exit 0 ;;
'') echo "$usage" >&2 && exit 2 ;;
esac

wanted=()
for group in "$@"; do
    if ! names=$(packages_of "$group"); then
        printf 'There is no group "%s".\n%s\n' "$group" "$usage" >&2
        exit 2
    fi
    read -ra list <<<"$names"
    wanted+=("${list[@]}")
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu. Make sure that you have the equivalents of: ${wanted[*]}" >&2
    exit 0
fi

missing=()
for package in "${wanted[@]}"; do
    is_installed "$package" || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
    echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
fi
echo "Installing ${missing[*]}" >&2
# One unreachable source fails the update, though the others may have all that we need.
apt_get update || echo "Some package lists could not be updated." >&2
apt_get install --yes --no-install-recommends "${missing[@]}"
