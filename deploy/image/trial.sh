# shellcheck shell=bash disable=SC2154
# What image.sh asks of the image. The container `lab` has the NFs and the carrier; `visited` and `home` are SEPPs.

declare -A running=()
supi=imsi-001010000000001

start() {
    container_run "$@" >>"$work/$1.log" 2>&1 </dev/null &
    running[$1]=$!
}

# Returns the container's exit status.
stop() {
    local process=${running[$1]}
    unset "running[$1]"
    container_signal "$1" "$2" || kill "$process" || true
    wait "$process"
}

stop_all() {
    local name
    for name in "${!running[@]}"; do
        stop "$name" KILL 2>/dev/null || true
    done
}

expect() {
    if "${@:2}" >"$work/check.log" 2>&1; then
        echo "ok      $1"
    else
        echo "FAILED  $1" >&2
        tail -n 20 "$work"/*.log >&2
        exit 1
    fi
}

eventually() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        [ "$SECONDS" -lt "$deadline" ] || return 1
        sleep 0.3
    done
}

# Runs the image's own health check, since not every engine has a timer for it.
is_healthy() {
    local command
    mapfile -t command < <(jq -r '.[1:][]' "$work/health.json")
    [ ${#command[@]} -gt 0 ] && container_exec "$1" "${command[@]}"
}

port_of() {
    container_exec lab sed -n "/^$2:/,/127/s/.*127.0.0.1:\([0-9]*\).*/\1/p" "$1" | head -n 1
}

# Each SEPP keeps its state in its own volume, and the visited one runs by the image's default command.
prepare_configurations() {
    container_exec lab sh -c \
        'sed -i "s|^state_dir:.*|state_dir: /var/lib/sepp|" visited.yaml home.yaml && cp visited.yaml sepp.yaml'
}

ask() {
    curl --silent --show-error --fail --max-time 10 --noproxy '*' "$@"
}

request_crosses() {
    ask --http2-prior-knowledge -H '3gpp-Sbi-Target-apiRoot: http://udm.5gc.mnc001.mcc001.3gppnetwork.org' \
        "http://127.0.0.1:$(port_of sepp.yaml sbi)/nudm-sdm/v2/$supi/nssai" | grep defaultSingleNssais
}

carrier_missed_the_supi() {
    ask --http2-prior-knowledge "http://127.0.0.1:$(port_of lab.yaml observer)/seen" |
        jq -e --arg supi "$supi" 'def by(who): map(select(.by == who)) | tostring;
            (by("home") | contains($supi)) and (by("carrier") | contains("nssai") and (contains($supi) | not))'
}

policy() {
    ask -H "Authorization: Bearer $(container_exec lab cat admin.token)" "$@" \
        "http://127.0.0.1:$(port_of sepp.yaml admin)/v1/policies/trial"
}

run_trial() {
    expect "sepp lab init writes to the volume" container_run lab lab init . --port-base auto
    start lab lab up . --stand-ins-only
    expect "the NFs and the carrier start" eventually prepare_configurations
    start home run --config /etc/sepp/home.yaml
    start visited
    expect "the health check passes" eventually is_healthy visited
    expect "the SEPP is not root" container_exec visited grep '^Uid:[[:space:]]*[1-9]' /proc/1/status
    expect "its root file system is read-only" container_exec visited grep -E '^\S+ / \S+ ro\b' /proc/1/mounts
    expect "the image has no compiler" container_exec visited test ! -e /usr/bin/cc
    expect "a request crosses both SEPPs" eventually request_crosses
    expect "the carrier could not read its SUPI" carrier_missed_the_supi
    expect "a policy is stored" policy -X PUT -d '{"rules": [{"field": "body", "pointer": "/a", "protect": "encrypt"}]}'
    expect "SIGTERM ends it with status 0" stop visited TERM
    start visited
    expect "a new container finds the policy in the volume" eventually policy
    expect "a request crosses again" eventually request_crosses
}
