#!/bin/bash
# Builds the container image, runs the lab from it, and sends a request through both SEPPs.
set -euo pipefail
cd "$(dirname "$0")/.."

usage() {
    cat <<'END'
usage: deploy/image.sh [OPTION...]

  --engine NAME   docker, podman or runc (default: the first that answers). runc builds with Buildah, and needs root
  --base IMAGE    the base image (default: the Containerfile's; for runc, one made from this machine's apt sources)
  --tag NAME      the image's name (default: sepp)
  --no-build      try the image that is there
END
}

engine=
base=
tag=sepp
build=true
while [ $# -gt 0 ]; do
    case $1:${2:+given} in
    --engine:given) engine=$2 && shift 2 ;;
    --base:given) base=$2 && shift 2 ;;
    --tag:given) tag=$2 && shift 2 ;;
    --no-build:*) build=false && shift ;;
    -h:* | --help:*) usage && exit 0 ;;
    *) usage >&2 && exit 2 ;;
    esac
done

choose_engine() {
    local candidate
    for candidate in docker podman; do
        if "$candidate" info >/dev/null 2>&1; then
            echo "$candidate"
            return
        fi
    done
    echo runc
}

# Both files define image_build, image_open (which writes health.json), container_run, _exec, _signal and clean_up.
case ${engine:=$(choose_engine)} in
docker | podman) . deploy/image/engine.sh ;;
runc) . deploy/image/runc.sh ;;
*) usage >&2 && exit 2 ;;
esac
. deploy/image/trial.sh

deploy/packages.sh demo
work=$(mktemp -d)
prefix=sepp-trial-$$

finish() {
    if [ $? -ne 0 ] && [ "$engine" != runc ]; then
        echo "If $engine can't reach a registry or start containers here, try --engine runc." >&2
    fi
    stop_all
    clean_up
    rm -rf "$work"
}
trap finish EXIT
trap 'exit 130' INT TERM

if $build; then
    image_build
fi
image_open
run_trial
echo "The image $tag works under $engine."
