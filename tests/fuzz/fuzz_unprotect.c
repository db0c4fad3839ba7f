/* flags|members of the readable block|plaintext|the first patch|the second patch, all validly sealed and
 * signed.
 */
#include "../unit/prins/both_ways.h"
#include "../unit/prins/carriers.h"
#include "fuzz.h"

static void require_one_line(slice text)
{
    for (size_t i = 0; i < text.size; i++)
        pair_require(text.data[i] != '\r' && text.data[i] != '\n' && text.data[i] != '\0');
}

static void require_valid(const prins_opened *opened)
{
    const message *got = &opened->message;
    const slice line[] = {got->authority, got->path, got->query, got->method};
    for (size_t i = 0; i < COUNT_OF(line); i++)
        require_one_line(line[i]);
    for (size_t i = 0; i < got->header_count; i++) {
        require_one_line(got->headers[i].name);
        require_one_line(got->headers[i].value);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static carriers all;
    if (!all.arena)
        carriers_create(&all);
    pair *p = fuzz_pair();
    carriers_attach(&all, p);
    slice input = {(const char *)data, size};
    unsigned flags = fuzz_take_flags(&input);
    bool is_response = flags & 2;
    pair_use_extension(p, flags & 1);

    buffer block = buffer_in(p->arena);
    buffer_append(&block, SLICE("{\"metaData\":{\"n32fContextId\":\"" RECEIVER_ID
                                "\",\"messageId\":\"1\",\"authorizedIpxId\":\"theirs.example\"},"));
    buffer_append(&block, fuzz_take(&input));
    buffer_append_byte(&block, '}');
    slice plaintext = fuzz_take(&input);
    open_both_ways(p, is_response, buffer_slice(&block), plaintext);
    slice wire = pair_seal(p, is_response ? FLOW_RESPONSE_OUT : FLOW_REQUEST_OUT, PAIR_JOSE,
                           buffer_slice(&block), plaintext);
    const prins_intermediary *signers[] = {&all.theirs, &all.ours};
    for (size_t i = 0; i < COUNT_OF(signers) && input.size; i++)
        if (!prins_add_modification(wire, signers[i]->id, signers[i]->keys.items[0], fuzz_take(&input),
                                    p->arena, &wire, &p->fault))
            return 0;

    static const message REQUEST = {SLICE_INIT("GET"), SLICE_INIT("http"), SLICE_INIT("nf"),
                                    SLICE_INIT("/a")};
    p->policies.request = &REQUEST;
    if (!pair_receive(p, wire, is_response ? &(prins_message_id){"1"} : NULL))
        return 0;
    require_valid(&p->opened);
    secret_list secrets = {0};
    pair_require(policy_collect_secrets(&p->opened.message, &p->opened.content, &p->opened.encrypted,
                                        p->arena, &secrets, &p->fault));
    return 0;
}
