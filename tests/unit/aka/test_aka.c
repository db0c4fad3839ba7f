#include <unistd.h>

#include "aka/aka.h"
#include "aka/nas.h"
#include "cli/file.h"
#include "text/encoding.h"
#include "unit.h"
#include "json/json.h"

static const char VECTORS[] = "../shared/vectors.json";
static const slice NETWORK = SLICE_INIT("5G:mnc070.mcc999.3gppnetwork.org");

static json_document vectors;
static const json_node *vector;

static const json_node *load(const char *kind, arena *arena)
{
    if (access(VECTORS, R_OK) != 0)
        skip();
    slice text;
    fault fault;
    assert_true(file_read(VECTORS, arena, &text, &fault) &&
                json_scan(text, JSON_DEFAULT_LIMITS, arena, &vectors, &fault));
    const json_node *list = json_member(&vectors, vectors.nodes, slice_of(kind));
    assert_true(list && list->span > 1);
    return list;
}

static slice text_of(const char *name)
{
    return json_raw_string(&vectors, json_member(&vectors, vector, slice_of(name)));
}

static uint64_t number_of(const char *name)
{
    const json_node *node = json_member(&vectors, vector, slice_of(name));
    uint64_t number = 0;
    if (json_read_number(&vectors, node, &number))
        return number;
    uint8_t bytes[8];
    assert_true(hex_decode(text_of(name), bytes, text_of(name).size / 2));
    return bits_read_number(bytes, text_of(name).size / 2);
}

static bits128 block(slice hex)
{
    bits128 out;
    assert_true(hex_decode(hex, out.bytes, sizeof(out)));
    return out;
}

static void assert_hex(slice actual, slice hex)
{
    uint8_t expected[32];
    assert_true(hex_decode(hex, expected, actual.size));
    assert_memory_equal(actual.data, expected, actual.size);
}

static void milenage_reproduces_the_vectors(void **state)
{
    const json_node *list = load("milenage", *state);
    JSON_FOR_EACH(item, list) {
        vector = item;
        milenage_key key = {.k = block(text_of("k"))};
        bits128 op = block(text_of("op"));
        bits128 rand = block(text_of("rand"));
        milenage_output output = {0};
        milenage_macs macs = {0};
        fault fault;
        assert_true(milenage_set_op(&key, &op, &fault) && milenage_compute(&key, &rand, &output, &fault) &&
                    milenage_sign(&key, &rand, number_of("sqn"), (uint16_t)number_of("amf"), &macs, &fault));
        assert_hex(BYTES_OF(key.opc), text_of("opc"));
        assert_hex(BYTES_OF(macs.network), text_of("f1"));
        assert_hex(BYTES_OF(macs.resynchronisation), text_of("f1star"));
        assert_hex(BYTES_OF(output.res), text_of("f2"));
        assert_hex(BYTES_OF(output.ck), text_of("f3"));
        assert_hex(BYTES_OF(output.ik), text_of("f4"));
        assert_int_equal(output.ak, number_of("f5"));
        assert_int_equal(output.resynchronisation_ak, number_of("f5star"));
    }
}

static void nia2_reproduces_the_vectors(void **state)
{
    const json_node *list = load("nia2", *state);
    JSON_FOR_EACH(item, list) {
        vector = item;
        size_t size = text_of("message").size / 2;
        uint8_t *bytes = arena_allocate(*state, size);
        assert_true(hex_decode(text_of("message"), bytes, size));
        bits128 key = block(text_of("key"));
        nia2_position position = {(uint32_t)number_of("count"), (uint8_t)number_of("bearer"),
                                  (link_direction)number_of("direction")};
        uint32_t mac = 0;
        fault fault;
        assert_true(nia2_compute(&key, position, (slice){(char *)bytes, size}, number_of("length_bits"), &mac,
                                 &fault));
        assert_int_equal(mac, number_of("mac"));
    }
}

static void both_ends_reproduce_captured_authentications(void **state)
{
    const json_node *list = load("aka_5g", *state);
    JSON_FOR_EACH(item, list) {
        vector = item;
        aka_subscription sim = {.key = {block(text_of("k")), block(text_of("opc"))}};
        aka_challenge challenge = {block(text_of("rand")), block(text_of("autn"))};
        aka_keys keys = {0};
        aka_auts auts;
        bits256 hash = {0};
        fault fault;
        assert_true(aka_answer(&sim, text_of("snn"), &challenge, &keys, &auts, &fault) &&
                    aka_hash_response(&challenge.rand, &keys.res_star, &hash, &fault));
        assert_hex(BYTES_OF(keys.res_star), text_of("xres_star"));
        bits128 half = bits_truncate(&hash);
        assert_hex(BYTES_OF(half), text_of("hxres_star"));
        assert_hex(BYTES_OF(keys.k_ausf), text_of("kausf"));
        assert_hex(BYTES_OF(keys.k_seaf), text_of("kseaf"));

        aka_subscription home = {sim.key, sim.sqn - 32};
        aka_challenge made = {.rand = challenge.rand};
        assert_true(aka_make_vector(&home, text_of("snn"), &made, &keys, &fault));
        assert_hex(BYTES_OF(made.autn), text_of("autn"));
        assert_hex(BYTES_OF(keys.k_seaf), text_of("kseaf"));
    }
}

/* TS 35.208 4.3.1 */
static aka_subscription test_set_1(uint64_t sqn)
{
    return (aka_subscription){
        {block(SLICE("465b5ce8b199b49faa5f0a2ee238a6bc")), block(SLICE("cd63cb71954a9f4e48a5994e37a02baf"))},
        sqn};
}

static void a_published_value_of_each_algorithm_holds(UNUSED void **state)
{
    aka_subscription set = test_set_1(0);
    bits128 rand = block(SLICE("23553cbe9637a89d218ae64dae47bf35"));
    milenage_output output;
    fault fault;
    assert_true(milenage_compute(&set.key, &rand, &output, &fault));
    assert_hex(BYTES_OF(output.res), SLICE("a54211d5e3ba50bf"));

    /* TS 33.401 C.2.1 */
    bits128 key = block(SLICE("2bd6459f82c5b300952c49104881ff48"));
    uint32_t mac = 0;
    slice message = SLICE("\x33\x32\x34\x62\x63\x39\x38\x40");
    assert_true(nia2_compute(&key, (nia2_position){0x38a6f056, 24, UPLINK}, message, 58, &mac, &fault));
    assert_int_equal(mac, 0x118c6eb8);
    assert_false(nia2_compute(&key, (nia2_position){0}, message, 65, &mac, &fault));
}

static void a_replayed_challenge_is_refused_and_the_network_catches_up(UNUSED void **state)
{
    aka_subscription home = test_set_1(0);
    aka_subscription sim = test_set_1(5000);
    aka_challenge challenge = {.rand = {{1}}};
    aka_keys expected;
    aka_keys keys;
    aka_auts auts;
    fault fault;
    assert_true(aka_make_vector(&home, NETWORK, &challenge, &expected, &fault));
    assert_false(aka_answer(&sim, NETWORK, &challenge, &keys, &auts, &fault));
    assert_fault(&fault, REASON_REPLAY, "not fresh");

    auts.bytes[0] ^= 1;
    assert_false(aka_resynchronise(&home, &challenge.rand, &auts, &fault));
    auts.bytes[0] ^= 1;
    assert_true(aka_resynchronise(&home, &challenge.rand, &auts, &fault));
    assert_int_equal(home.sqn, 5000);

    assert_true(aka_make_vector(&home, NETWORK, &challenge, &expected, &fault));
    assert_true(aka_resynchronise(&home, &challenge.rand, &auts, &fault) && home.sqn > 5000);
    assert_true(aka_answer(&sim, NETWORK, &challenge, &keys, &auts, &fault));
    assert_memory_equal(&keys, &expected, sizeof(keys));
    assert_false(aka_answer(&sim, NETWORK, &challenge, &keys, &auts, &fault));
    assert_fault(&fault, REASON_REPLAY, "not fresh");
}

static void a_challenge_with_any_byte_changed_is_refused(UNUSED void **state)
{
    aka_subscription home = test_set_1(0);
    aka_subscription sim = home;
    aka_challenge challenge = {0};
    aka_keys keys;
    aka_auts auts;
    fault fault;
    assert_true(aka_make_vector(&home, NETWORK, &challenge, &keys, &fault));
    for (size_t i = 0; i < sizeof(challenge); i++) {
        aka_challenge changed = challenge;
        ((uint8_t *)&changed)[i] ^= 1;
        assert_false(aka_answer(&sim, NETWORK, &changed, &keys, &auts, &fault));
        assert_fault(&fault, REASON_UNAUTHENTICATED, "MAC");
    }
    assert_int_equal(sim.sqn, 0);
    home.sqn = SQN_HIGHEST;
    assert_false(aka_make_vector(&home, NETWORK, &challenge, &keys, &fault));
}

static void a_nas_message_passes_once_and_only_in_its_direction(UNUSED void **state)
{
    nas_context device;
    nas_message message;
    fault fault;
    assert_true(nas_start(&(bits256){{7}}, SLICE("001010000000001"), &device, &fault));
    nas_context core = device;
    assert_true(nas_protect(&device, UPLINK, SLICE("hello"), &message, &fault));
    assert_false(nas_verify(&core, DOWNLINK, &message, &fault));
    assert_true(nas_verify(&core, UPLINK, &message, &fault));
    assert_false(nas_verify(&core, UPLINK, &message, &fault));
    assert_fault(&fault, REASON_REPLAY, "stale");
    device.next_count[UPLINK] = 1 << 24;
    assert_false(nas_protect(&device, UPLINK, SLICE("hello"), &message, &fault));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(milenage_reproduces_the_vectors),
        ARENA_TEST(nia2_reproduces_the_vectors),
        ARENA_TEST(both_ends_reproduce_captured_authentications),
        cmocka_unit_test(a_published_value_of_each_algorithm_holds),
        cmocka_unit_test(a_replayed_challenge_is_refused_and_the_network_catches_up),
        cmocka_unit_test(a_challenge_with_any_byte_changed_is_refused),
        cmocka_unit_test(a_nas_message_passes_once_and_only_in_its_direction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
