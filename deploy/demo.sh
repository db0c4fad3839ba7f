#!/bin/bash
# Starts the lab, sends roaming traffic through it, and shows what the carrier in between could read.
set -euo pipefail

usage="usage: deploy/demo.sh [--keep]
  --keep  leave the lab running
With SEPP set to a binary, nothing is installed or built."

keep=false
for argument in "$@"; do
    case $argument in
    --keep) keep=true ;;
    -h | --help) echo "$usage" && exit 0 ;;
    *) echo "$usage" >&2 && exit 2 ;;
    esac
done

if [ -z "${SEPP:-}" ]; then
    deploy=$(dirname "$0")
    "$deploy/packages.sh" build demo
    SEPP=$("$deploy/build.sh")
fi

bold='' marked='' plain=''
if [ -t 1 ] && [ -z "${NO_COLOR:-}" ]; then
    bold=$'\e[1m' marked=$'\e[32m' plain=$'\e[0m'
fi

home_domain=5gc.mnc001.mcc001.3gppnetwork.org
am_data=/nudm-sdm/v2/imsi-001010000000001/am-data
folder=$(mktemp -d -t sepp-demo.XXXXXX)
lab=''

clean_up() {
    if [ -n "$lab" ]; then
        kill "$lab" 2>/dev/null || true
        wait "$lab" || true
    fi
    rm -rf "$folder"
}
trap clean_up EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

fail() {
    echo "The demo failed: $1" >&2
    tail -n 15 "$folder"/*.log >&2
    exit 1
}

heading() {
    printf '\n%s%s%s\n' "$bold" "$1" "$plain"
}

# Prints standard input beside a label.
show() {
    local label=$1 line
    while IFS= read -r line; do
        printf '  %-21s %s\n' "$label" "${line//'[hidden]'/${marked}[hidden]$plain}"
        label=''
    done
}

# listener NETWORK SECTION
listener() {
    sed -n "/^$2:/,/listen:/s/.*listen: \"\(.*\)\"/\1/p" "$folder/$1.yaml"
}

http() {
    curl -q --silent --show-error --noproxy '*' --max-time 20 "$@"
}

http2() {
    http --http2-prior-knowledge "$@"
}

start_lab() {
    "$SEPP" lab init "$folder" --port-base auto >/dev/null
    : >"$folder/lab.log"
    "$SEPP" lab up "$folder" >>"$folder/lab.log" 2>&1 </dev/null &
    lab=$!
    local deadline=$((SECONDS + 60))
    until grep -q 'The lab is ready' "$folder/lab.log"; do
        if ! kill -0 "$lab" 2>/dev/null || [ "$SECONDS" -gt "$deadline" ]; then
            fail "the lab did not come up"
        fi
        sleep 0.1
    done
    sbi=$(listener visited sbi)
    observer=$(sed -n 's/^observer: "\(.*\)"/\1/p' "$folder/lab.yaml")
}

load_policy() {
    local network
    for network in visited home; do
        http --fail -o /dev/null -X PUT --data-binary "$1" -H 'Content-Type: application/yaml' \
            -H @<(echo "Authorization: Bearer $(cat "$folder/admin.token")") \
            "http://$(listener "$network" admin)/v1/policies/demo" || fail "the $network SEPP refused the policy"
    done
    show "PUT /v1/policies/demo" <<<"$1"
}

# send NF METHOD PATH [BODY]: as a visited NF. Sets `status` and `answer`.
send() {
    local body=()
    [ -z "${4:-}" ] || body=(-H 'Content-Type: application/json' --data-binary "$4")
    http2 -X DELETE "http://$observer/seen"
    status=$(http2 -o "$folder/answer" -w '%{http_code}' -X "$2" "${body[@]}" \
        -H "3gpp-Sbi-Target-apiRoot: http://$1.$home_domain" "http://$sbi$3")
    answer=$(cat "$folder/answer")
}

# One line for each value of a JSON body, in the form in which PRINS flattens it.
# shellcheck disable=SC2016  # these variables are jq's
formats='
def line(pointer): "  " + (pointer + " " * 36)[:[36, (pointer | length) + 1] | max] + tostring;
def whole: type != "object" and (type != "array" or all(.[]; type != "object"));
def leaves(pointer): if whole then line(pointer) else to_entries[] | .key as $key | .value | leaves("\(pointer)/\($key)") end;
def body: select(. != "") | fromjson | leaves("");
def at_nf: (.status // "\(.method) \(.path)"), (.body | body);
def at_carrier: .readable | (.statusLine // "\(.requestLine.method) \(.requestLine.path)"),
    (.payload[]? | .iePath as $pointer | .value | line($pointer))
    | gsub("\\{\\\\?\"encBlockIndex\\\\?\":[0-9]+\\}"; "[hidden]");
'

# seen BY MESSAGE FILTER
seen() {
    http2 "http://$observer/seen" |
        jq -r --arg by "$1" --arg message "$2" "$formats"' .[] | select(.by == $by and .message == $message) | '"$3"
}

# describe FIRST-LINE BODY
describe() {
    jq -rn --arg first "$1" --arg body "$2" "$formats"' $first, ($body | body)'
}

# exchange NF METHOD PATH [BODY]
exchange() {
    send "$@"
    [[ $status == 2* ]] || fail "$2 $3 got $status $answer"
    describe "$2 $3" "${4:-}" | show "the visited AMF sent"
    seen carrier request at_carrier | show "the carrier read"
    seen home request at_nf | show "the home ${1^^} got"
    echo
    seen home response at_nf | show "the home ${1^^} sent"
    seen carrier response at_carrier | show "the carrier read"
    describe "$status" "$answer" | show "the visited AMF got"
}

# patch_answer MEMBER: the carrier lowers that bit rate in the UDM's next answer.
patch_answer() {
    http2 --fail --data-binary "{\"pointer\": \"/subscribedUeAmbr/$1\", \"value\": \"10 Mbps\"}" "http://$observer/patch"
    send udm GET "$am_data"
    seen home response '.body | fromjson | .subscribedUeAmbr | tojson' | show "the home UDM sent"
    seen carrier response '.patch | tojson' | show "the carrier signed"
}

start_lab
heading "A subscriber of network 001-01 roams in network 999-70"
echo "  visited AMF --> visited SEPP ==> carrier ==> home SEPP --> home AUSF and UDM"

heading "1. Load a policy into both SEPPs. Identities and keys are hidden even without it."
load_policy 'match: {path: ^/nudm-sdm/}
rules:
  - {field: body, pointer: /nssai/defaultSingleNssais/*/sd, protect: encrypt}
  - {field: body, pointer: /subscribedUeAmbr/downlink, protect: modifiable}'

heading "2. Authenticate the subscriber"
exchange ausf POST /nausf-auth/v1/ue-authentications \
    '{"supiOrSuci":"suci-0-001-01-0000-0-0-0000000001","servingNetworkName":"5G:mnc070.mcc999.3gppnetwork.org"}'

heading "3. Fetch the subscriber's data"
exchange udm GET "$am_data"

heading "4. Allowed: the carrier lowers the downlink rate, which the policy marks modifiable"
patch_answer downlink
[[ $status == 200 && $answer == *'"10 Mbps"'* ]] || fail "the patch did not arrive: $status $answer"
jq -c .subscribedUeAmbr <<<"$answer" | show "the visited AMF got"

heading "5. Refused: the carrier lowers the uplink rate, which it may only read"
patch_answer uplink
[[ $status != 2* ]] || fail "a forbidden patch got through: $answer"
jq -r '"\(.status) \(.detail)"' <<<"$answer" | show "the visited AMF got"

heading "6. A synthetic roamer proves the link, from discovery to its subscription"
"$SEPP" probe -c "$folder/probe.yaml" | sed 's/^/  /' || fail "the probe did not pass"

if $keep; then
    trap - EXIT
    heading "The lab is still running"
    sed -n '/^Ask the home UDM/,/^Ctrl-C/p' "$folder/lab.log" | grep -v '^Ctrl-C'
    printf 'Stop it with:\n  kill %s && rm -r %q\n' "$lab" "$folder"
else
    heading "Done. With --keep the lab stays up for you to try."
fi
