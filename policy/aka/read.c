#include "aka/read.h"

#include <openssl/crypto.h>

#include "text/encoding.h"

bool aka_read_bytes(const document_node *map, const char *key, void *out, size_t size, fault *fault)
{
    const document_node *node = document_require(map, key, fault);
    return node && (hex_decode(node->text, out, size) ||
                    DOCUMENT_FAIL(node, fault, "`%s` must be %zu hexadecimal digits", key, 2 * size));
}

bool aka_read_subscription(const document_node *map, aka_subscription *out, fault *fault)
{
    uint8_t sqn[SQN_SIZE] = {0};
    if (!aka_read_bytes(map, "k", &out->key.k, sizeof(out->key.k), fault) ||
        (document_get(map, "sqn") && !aka_read_bytes(map, "sqn", sqn, sizeof(sqn), fault)))
        return false;
    out->sqn = bits_read_number(sqn, sizeof(sqn));
    if (!document_get(map, "op") == !document_get(map, "opc"))
        return DOCUMENT_FAIL(map, fault, "give one of `op` and `opc`");
    if (document_get(map, "opc"))
        return aka_read_bytes(map, "opc", &out->key.opc, sizeof(out->key.opc), fault);
    bits128 op;
    bool good = aka_read_bytes(map, "op", &op, sizeof(op), fault) && milenage_set_op(&out->key, &op, fault);
    OPENSSL_cleanse(&op, sizeof(op));
    return good;
}

bool aka_read_member(const json_document *json, const char *pointer, void *out, size_t size, fault *fault)
{
    const json_node *node = json->count ? json_find(json, json->nodes, slice_of(pointer)) : NULL;
    return (node && node->type == JSON_STRING && hex_decode(json_raw_string(json, node), out, size)) ||
           FAIL(fault, node ? REASON_INCORRECT_FIELD : REASON_MISSING_FIELD,
                "the body lacks %s in %zu hexadecimal digits", pointer, 2 * size);
}

void aka_append_member(buffer *out, const char *before, slice bytes)
{
    buffer_append(out, slice_of(before));
    hex_append(out, bytes);
    buffer_append_byte(out, '"');
}
