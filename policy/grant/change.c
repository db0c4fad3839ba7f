#include "grant/change.h"

#include <openssl/crypto.h>

const char *const change_action_names[] = {
    [CHANGE_WITHDRAW] = "withdraw", [CHANGE_LIMIT] = "change", [CHANGE_RESTORE] = "restore", NULL};
const char *const change_author_names[] = {
    [AUTHOR_CONSUMER] = "consumer", [AUTHOR_REGISTRY] = "registry", [AUTHOR_OPERATIONS] = "operations", NULL};

static bool is_all(slice text)
{
    return slice_equal(text, SLICE("*"));
}

bool change_add_service(grant_change *change, slice name, fault *fault)
{
    service_list *services = &change->services;
    if (is_all(name) && services->count < GRANT_MOST_SERVICES) {
        services->items[services->count++] = name;
        return true;
    }
    bool is_api_name = true;
    for (size_t i = 0; i < name.size; i++)
        is_api_name &= name.data[i] != ':' && name.data[i] == ascii_lower(name.data[i]);
    return (is_api_name && service_list_add(services, name)) ||
           FAIL(fault, REASON_INCORRECT_FIELD,
                "a change has up to %d services, each `*` or a name such as nudm-sdm", GRANT_MOST_SERVICES);
}

bool change_check_form(const grant_change *change, fault *fault)
{
    const grant_parties *parties = &change->parties;
    plmn id;
    if (!is_all(parties->network) && !plmn_parse(parties->network, &id))
        return FAIL(fault, REASON_INCORRECT_FIELD,
                    "the consumer's PLMN is neither `*` nor an id such as 001-01");
    if ((!is_all(parties->consumer) && !grant_is_instance_id(parties->consumer)) ||
        (!is_all(parties->producer) && !grant_is_instance_id(parties->producer)))
        return FAIL(fault, REASON_INCORRECT_FIELD, "the consumer and the producer are each `*` or a UUID");
    if (change->sequence == 0 || change->sequence > CHANGE_HIGHEST_SEQUENCE)
        return FAIL(fault, REASON_INCORRECT_FIELD,
                    "the sequence number is from 1 up, with at most 15 digits");
    return change->services.count || FAIL(fault, REASON_MISSING_FIELD, "the change names no service");
}

bool change_sign(const grant_change *change, const jws_key *key, arena *arena, slice *out, fault *fault)
{
    if (!change_check_form(change, fault))
        return false;
    buffer text = buffer_in(arena);
    buffer_format(
        &text, "{\"seppGrantChange\":1,\"action\":\"%s\",\"services\":", change_action_names[change->action]);
    for (size_t i = 0; i < change->services.count; i++) {
        buffer_append_byte(&text, i ? ',' : '[');
        json_append_string(&text, change->services.items[i]);
    }
    buffer_format(&text,
                  "],\"consumerPlmn\":\"" SLICE_FORMAT "\",\"consumer\":\"" SLICE_FORMAT
                  "\",\"producer\":\"" SLICE_FORMAT "\",\"sequence\":%llu,\"nbf\":%llu,\"exp\":%llu}",
                  SLICE_ARGS(change->parties.network), SLICE_ARGS(change->parties.consumer),
                  SLICE_ARGS(change->parties.producer), (unsigned long long)change->sequence,
                  (unsigned long long)change->valid_from, (unsigned long long)change->valid_until);
    return jws_sign_compact(key, &text, out, fault);
}

static const json_node *member(const json_document *json, const char *name)
{
    return json_member(json, json->nodes, slice_of(name));
}

static bool read_change(const json_document *json, arena *arena, grant_change *out, fault *fault)
{
    uint64_t version;
    if (!json_read_number(json, member(json, "seppGrantChange"), &version) || version != 1)
        return FAIL(fault, REASON_INCORRECT_FIELD, "it is not a JWS over a change of version 1");
    while (!json_string_is(json, member(json, "action"), slice_of(change_action_names[out->action])))
        if (!change_action_names[++out->action])
            return FAIL(fault, REASON_INCORRECT_FIELD, "the action is not withdraw, change or restore");
    if (!json_read_string(json, member(json, "consumerPlmn"), arena, &out->parties.network) ||
        !json_read_string(json, member(json, "consumer"), arena, &out->parties.consumer) ||
        !json_read_string(json, member(json, "producer"), arena, &out->parties.producer) ||
        !json_read_number(json, member(json, "sequence"), &out->sequence) ||
        !json_read_number(json, member(json, "nbf"), &out->valid_from) ||
        !json_read_number(json, member(json, "exp"), &out->valid_until))
        return FAIL(fault, REASON_MISSING_FIELD,
                    "a change has the texts consumerPlmn, consumer and producer, and the numbers sequence, "
                    "nbf and exp");
    const json_node *services = member(json, "services");
    JSON_FOR_EACH(service, services) {
        slice name;
        if (!change_add_service(out, json_read_string(json, service, arena, &name) ? name : SLICE(""), fault))
            return false;
    }
    return change_check_form(out, fault);
}

static bool is_from_consumer(const jws *signed_object, slice root_key, grant_parties parties, arena *arena,
                             fault *fault)
{
    buffer secret = buffer_in(arena);
    if (is_all(parties.network) || is_all(parties.consumer) || is_all(parties.producer) ||
        !grant_append_change_key(&secret, root_key, parties, fault) || secret.failed)
        return false;
    const jws_key *key = jws_key_from_secret(buffer_slice(&secret), arena, fault);
    OPENSSL_cleanse(secret.data, secret.size);
    return key && jws_verify(signed_object, &(jws_key_list){&key, 1, 1}, arena, fault);
}

bool change_verify(slice text, const change_keys *keys, int64_t now, arena *arena, grant_change *out,
                   fault *fault)
{
    *out = (grant_change){0};
    access_token read;
    if (!token_read(text, arena, &read, fault) || !read_change(&read.claims, arena, out, fault))
        return arena_has_failed(arena) && FAIL_MEMORY(fault);
    if (is_from_consumer(&read.signed_object, keys->root_key, out->parties, arena, fault))
        out->author = AUTHOR_CONSUMER;
    else if (jws_verify(&read.signed_object, &keys->registry, arena, fault))
        out->author = AUTHOR_REGISTRY;
    else if (jws_verify(&read.signed_object, &keys->operations, arena, fault))
        out->author = AUTHOR_OPERATIONS;
    else
        return arena_has_failed(arena)
                   ? FAIL_MEMORY(fault)
                   : FAIL(fault, REASON_UNAUTHENTICATED,
                          "the change is not signed by its consumer, the registry or operations");
    return (out->valid_from <= (uint64_t)now + GRANT_CLOCK_TOLERANCE && (uint64_t)now < out->valid_until) ||
           FAIL(fault, REASON_FORBIDDEN, "the change has expired, or is not valid yet");
}
