#!/bin/bash
# Builds a .deb for this machine's distribution, and prints its path. All else goes to standard error.
set -euo pipefail
umask 022

usage() {
    cat <<'END'
usage: deploy/deb.sh [--build DIR] [--output DIR]

  --build DIR     package this meson build, set up with --prefix=/usr (default: an optimised one in build-deb/)
  --output DIR    where the package goes (default: the build's folder)

DEBFULLNAME and DEBEMAIL name the package's maintainer.
END
}

source=$(realpath "$(dirname "$0")/..")
build=
output=
while [ $# -gt 0 ]; do
    case $1:${2:+given} in
    --build:given) build=$2 && shift 2 ;;
    --output:given) output=$2 && shift 2 ;;
    -h:* | --help:*) usage && exit 0 ;;
    *) usage >&2 && exit 2 ;;
    esac
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# dpkg-shlibdeps knows a package's own libraries only in this layout.
root=$work/debian/sepp

compile() {
    "$source/deploy/packages.sh" build deb
    build=$source/build-deb
    "$source/deploy/build.sh" "$build" --prefix=/usr
    ninja -C "$build"
}

install_files() {
    meson install -C "$build" --no-rebuild --quiet --strip --destdir "$root"
    if [ ! -x "$root/usr/bin/sepp" ]; then
        echo "$build was not set up with --prefix=/usr."
        exit 1
    fi
    install -D -m 644 "$root/usr/share/sepp/sepp.yaml" "$root/etc/sepp/sepp.yaml"
    gzip -9n "$root/usr/share/man/man1/sepp.1"
    find "$root/usr" -type f -name 'libsepp.so.*' -exec chmod 644 {} +
    # Debian's zsh looks in site-functions only under /usr/local.
    mv "$root/usr/share/zsh/site-functions" "$root/usr/share/zsh/vendor-completions"
}

library_dependencies() (
    cd "$work"
    touch debian/control
    find "$root/usr" -type f \( -path '*/bin/sepp' -o -name 'libsepp.so.*' \) \
        -exec dpkg-shlibdeps -O --warnings=0 {} + | sed 's/^shlibs:Depends=//'
)

describe_package() {
    local script libraries
    mkdir "$root/DEBIAN"
    libraries=$(library_dependencies)
    cat >"$root/DEBIAN/control" <<END
Package: sepp
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-Local build} <${DEBEMAIL:-sepp@example.org}>
Installed-Size: $(du -sk "$root" | cut -f1)
Depends: $libraries, passwd
Recommends: ca-certificates
Section: net
Priority: optional
Description: 5G Security Edge Protection Proxy
 Carries roaming traffic between mobile networks over N32, with PRINS or TLS.
 This package has the program, its systemd unit, and libsepp with its headers.
END
    for script in postinst prerm postrm; do
        install -m 755 "$source/deploy/package/$script.sh" "$root/DEBIAN/$script"
    done
    echo /etc/sepp/sepp.yaml >"$root/DEBIAN/conffiles"
    echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"
    echo "libsepp ${version%%.*} sepp (>= $version)" >"$root/DEBIAN/shlibs"
    (cd "$root" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
}

{
    [ -n "$build" ] || compile
    install_files
    version=$("$root/usr/bin/sepp" --version | cut -d' ' -f2)
    architecture=$(dpkg --print-architecture)
    describe_package
    mkdir -p "${output:=$build}"
    package=$(realpath "$output")/sepp_${version}_$architecture.deb
    dpkg-deb --root-owner-group --build "$root" "$package"
} >&2
echo "$package"
