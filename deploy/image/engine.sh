# shellcheck shell=bash disable=SC2154
# Containers for image.sh, by Docker or Podman. They share the host's network, and listen on its loopback only.

image_build() {
    local options=(--file deploy/Containerfile --tag "$tag")
    [ -z "$base" ] || options+=(--build-arg "BASE=$base")
    [ "$engine" != podman ] || options+=(--format docker)
    "$engine" build "${options[@]}" .
}

image_open() {
    "$engine" image inspect "$tag" | jq '.[0] | (.Config.Healthcheck // .Healthcheck).Test' >"$work/health.json"
}

# NAME [ARGUMENT...]: the volume NAME is its state, and the lab's volume is the others' configuration.
container_run() {
    local options=(--name "$prefix-$1" --volume "$prefix-$1:/var/lib/sepp")
    [ "$1" = lab ] || options+=(--volume "$prefix-lab:/etc/sepp:ro")
    "$engine" run --rm --network host --read-only --cap-drop ALL --security-opt no-new-privileges \
        "${options[@]}" "$tag" "${@:2}"
}

container_exec() {
    "$engine" exec "$prefix-$1" "${@:2}"
}

container_signal() {
    "$engine" kill --signal "$2" "$prefix-$1" >/dev/null
}

clean_up() {
    local name
    for name in lab visited home; do
        "$engine" volume rm "$prefix-$name" >/dev/null 2>&1 || true
    done
}
