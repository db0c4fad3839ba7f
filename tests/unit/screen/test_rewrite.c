/* Replacing hosts, and opaque names. */
#include "../readers/trials.h"
#include "rewrite/hosts.h"
#include "rewrite/opaque_name.h"

static const plmn HOME = {"001", "01"};

static host_verdict replace(slice host, UNUSED host_place place, UNUSED void *data, buffer *out,
                            UNUSED fault *fault)
{
    buffer_append(out, SLICE("hidden"));
    return slice_equal(host, SLICE("kept.example")) ? HOST_KEPT : HOST_REPLACED;
}

static bool rewrite_sample(arena *arena, fault *fault)
{
    header headers[] = {{SLICE("via"), SLICE("2.0 SCP-scp.example")},
                        {SLICE("content-encoding"), SLICE("gzip")}};
    message sample = {.query = SLICE("a=%41&uri=http%3A%2F%2Fnf%2Fb"), .headers = headers, .header_count = 2};
    slice body =
        SLICE("[{\"ipv6Addresses\":[\"::\\u0031\"], \"nfInstanceId\":1,\"nfType\":1.50,\"ipv4Address\":0},"
              "{\"\\u0061\":\"https:\\/\\/[::1]:80/a\",\"b\":\"http:\\/\\/kept.example\",\"dnn\":\"a.b\"}]");
    if (!gzip_deflate(body, arena, &sample.body, fault) ||
        !hosts_rewrite(&(host_rewriter){replace, NULL, true}, &sample, CONTENT_DEFAULT_LIMITS, arena,
                       fault) ||
        !gzip_inflate(sample.body, 1000, arena, &body, fault))
        return false;
    assert_slice(headers[0].value, "hidden SCP-hidden");
    assert_slice(sample.query, "a=%41&uri=http%3A%2F%2Fhidden%2Fb");
    assert_slice(body,
                 "[{\"fqdn\":\"hidden\",\"nfInstanceId\":1,\"nfType\":1.50},"
                 "{\"\\u0061\":\"https://hidden:80/a\",\"b\":\"http:\\/\\/kept.example\",\"dnn\":\"a.b\"}]");
    return true;
}

static void only_hosts_change_whichever_allocation_fails(UNUSED void **state)
{
    fail_each_allocation(rewrite_sample);
}

static bool hide_name(const char *secret, slice host, arena *arena, const opaque_key **key, slice *name,
                      fault *fault)
{
    buffer out = buffer_in(arena);
    *key = opaque_key_create(slice_of(secret), arena, fault);
    return *key && opaque_name_append(*key, host, HOME, &out, fault) && buffer_finish(&out, name, fault);
}

static void an_opaque_name_opens_only_with_its_key(void **state)
{
    const opaque_key *keys[2] = {0};
    slice names[2] = {0};
    fault fault;
    slice host = SLICE("UDM.5gc.mnc001.mcc001.3gppnetwork.org");
    assert_true(hide_name("the first of two secrets, 32 bytes", host, *state, &keys[0], &names[0], &fault));
    assert_true(hide_name("the second of two secrets, 32 bytes", host, *state, &keys[1], &names[1], &fault));
    buffer restored = buffer_in(*state);
    assert_false(opaque_name_restore(keys[0], names[1], &restored));
    assert_false(opaque_name_restore(keys[0], slice_from(names[0], 1), &restored));
    assert_true(opaque_name_restore(keys[0], names[0], &restored));
    assert_slice(finished(&restored), "udm.5gc.mnc001.mcc001.3gppnetwork.org");
}

static bool hide_one_name(arena *arena, fault *fault)
{
    const opaque_key *key;
    slice name;
    return hide_name("the first of two secrets, 32 bytes", SLICE("nf"), arena, &key, &name, fault);
}

static void each_allocation_for_a_name_may_fail(UNUSED void **state)
{
    fail_each_allocation(hide_one_name);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(only_hosts_change_whichever_allocation_fails),
                                       ARENA_TEST(an_opaque_name_opens_only_with_its_key),
                                       cmocka_unit_test(each_allocation_for_a_name_may_fail)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
