# shellcheck shell=bash disable=SC2154
# Containers for image.sh where there is no engine: Buildah builds, umoci unpacks and runc runs.

if [ "$(id -u)" -ne 0 ]; then
    echo "Without Docker or Podman, this needs root." >&2
    exit 1
fi
deploy/packages.sh image

# This driver needs no mounts, so it works inside another container.
export STORAGE_DRIVER=${STORAGE_DRIVER:-vfs}

make_base() {
    local container
    deploy/image/base.sh "$work/base.tar"
    container=$(buildah from scratch)
    buildah add --quiet "$container" "$work/base.tar" /
    buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
    buildah commit --quiet --rm --format docker "$container" "$base"
}

image_build() {
    if [ -z "$base" ]; then
        base=localhost/sepp-base
        buildah inspect --type image "$base" >/dev/null 2>&1 || make_base
    fi
    buildah bud --isolation chroot --format docker --layers --build-arg "BASE=$base" \
        --file deploy/Containerfile --tag "$tag" .
}

image_open() {
    buildah inspect --type image "$tag" | jq .Docker.config.Healthcheck.Test >"$work/health.json"
    buildah push --quiet --format oci "$tag" "oci:$work/image:trial"
    umoci unpack --image "$work/image:trial" "$work/bundle"
}

# NAME [ARGUMENT...]: the volume NAME is its state, and the lab's volume is the others' configuration.
container_run() {
    local name=$1
    mkdir -p "$work/$name"
    # As an engine does, start a volume with the owner and contents that the image has at its place.
    [ -d "$work/$name/volume" ] || cp -a "$work/bundle/rootfs/var/lib/sepp" "$work/$name/volume"
    jq --arg work "$work" --arg name "$name" '
        def volume(name; at; mode): {type: "bind", source: "\($work)/\(name)/volume", destination: at,
                                     options: ["bind", mode]};
        .root = {path: "\($work)/bundle/rootfs", readonly: true}
        | .process += {terminal: false, noNewPrivileges: true, capabilities: {}}
        | if $ARGS.positional != [] then .process.args = .process.args[:1] + $ARGS.positional else . end
        | .linux.namespaces |= map(select(.type != "network"))
        | .mounts |= map(select(.destination != "/var/lib/sepp")) + [volume($name; "/var/lib/sepp"; "rw")]
        | if $name != "lab" then .mounts += [volume("lab"; "/etc/sepp"; "ro")] else . end
        ' "$work/bundle/config.json" --args -- "${@:2}" >"$work/$name/config.json"
    runc run --bundle "$work/$name" "$prefix-$name"
}

container_exec() {
    runc exec "$prefix-$1" "${@:2}"
}

container_signal() {
    runc kill "$prefix-$1" "$2"
}

clean_up() {
    :
}
