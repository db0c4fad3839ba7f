#include <openssl/evp.h>

#include "text/encoding.h"
#include "trials.h"

static slice encode(slice bytes, base64_alphabet alphabet, arena *arena)
{
    buffer out = buffer_in(arena);
    base64_append(&out, bytes, alphabet);
    return finished(&out);
}

static bool decodes(slice text, base64_alphabet alphabet, arena *arena)
{
    buffer out = buffer_in(arena);
    return base64_decode(&out, text, alphabet);
}

static void base64_matches_openssl_at_every_length(void **state)
{
    uint64_t seed = 1;
    for (size_t size = 0; size < 300; size++) {
        slice bytes = random_text(&seed, size, SLICE(""), *state);
        char expected[404];
        EVP_EncodeBlock((unsigned char *)expected, (const unsigned char *)bytes.data, (int)size);
        assert_slice(encode(bytes, BASE64_STANDARD, *state), expected);
    }
}

/* Pieces of three bytes are too short for the vector path, and so take the plain one. */
static void vector_and_plain_base64_agree(void **state)
{
    uint64_t seed = 2;
    for (size_t size = 0; size < 400; size++) {
        base64_alphabet alphabet = random_below(&seed, 2) ? BASE64_URL : BASE64_STANDARD;
        slice bytes = random_text(&seed, size, SLICE(""), *state);
        slice text = encode(bytes, alphabet, *state);
        buffer encoded = buffer_in(*state);
        buffer in_pieces = buffer_in(*state);
        buffer at_once = buffer_in(*state);
        for (size_t at = 0; at < size; at += 3) {
            base64_append(&encoded, slice_range(bytes, at, at + 3), alphabet);
            assert_true(base64_decode(&in_pieces, slice_range(text, at / 3 * 4, at / 3 * 4 + 4), alphabet));
        }
        assert_true(base64_decode(&at_once, text, alphabet));
        assert_slice(finished(&encoded), text.data);
        assert_true(slice_equal(finished(&in_pieces), bytes));
        assert_true(slice_equal(finished(&at_once), bytes));
    }
}

static void base64_takes_only_its_alphabet_at_every_position(void **state)
{
    char text[80];
    for (size_t at = 0; at < sizeof(text) - 1; at++) {
        for (int byte = 0; byte < 256; byte++) {
            memset(text, 'A', sizeof(text));
            text[at] = (char)byte;
            bool common =
                ascii_is_digit(text[at]) || (ascii_lower(text[at]) >= 'a' && ascii_lower(text[at]) <= 'z');
            slice whole = {text, sizeof(text)};
            assert_int_equal(decodes(whole, BASE64_STANDARD, *state), common || byte == '+' || byte == '/');
            assert_int_equal(decodes(whole, BASE64_URL, *state), common || byte == '-' || byte == '_');
        }
    }
}

static void base64_padding_is_optional_but_exact(void **state)
{
    assert_slice(encode(SLICE("\xfb\xff"), BASE64_URL, *state), "-_8");
    static const char *const GOOD[] = {"", "Zg", "Zg==", "Zm8", "Zm8="};
    static const char *const BAD[] = {"Z", "Zg=", "Z===", "====", "Zm8==", "Zg==Zg==", "Zh", "Zm9"};
    for (size_t i = 0; i < COUNT_OF(GOOD); i++)
        assert_true(decodes(slice_of(GOOD[i]), BASE64_URL, *state));
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_false(decodes(slice_of(BAD[i]), BASE64_URL, *state));
}

static void hexadecimal_has_an_exact_size(void **state)
{
    uint8_t bytes[2];
    assert_true(hex_decode(SLICE("0aFf"), bytes, 2));
    buffer out = buffer_in(*state);
    hex_append(&out, (slice){(const char *)bytes, 2});
    assert_slice(finished(&out), "0aff");
    assert_false(hex_decode(SLICE("0aF"), bytes, 2));
    assert_false(hex_decode(SLICE("0aFg"), bytes, 2));
}

static void utf8_is_strict(void **state)
{
    static const char *const BAD[] = {"\x80",
                                      "\xc0\xaf",
                                      "\xc2",
                                      "\xe0\x9f\xbf",
                                      "\xed\xa0\x80",
                                      "\xe2\x82\x41",
                                      "\xf0\x8f\xbf\xbf",
                                      "\xf4\x90\x80\x80",
                                      "\xff"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_false(utf8_is_valid(slice_of(BAD[i])));
    for (uint32_t code_point = 0; code_point <= 0x110000; code_point++) {
        char bytes[4];
        size_t size = utf8_encode(code_point, bytes);
        assert_int_equal(utf8_character_size((slice){bytes, size}), size);
    }
    buffer out = buffer_in(*state);
    utf8_append(&out, 0xe9);
    utf8_append(&out, 0x1f4f6);
    utf8_append(&out, 0xd800);
    assert_slice(finished(&out), "\xc3\xa9\xf0\x9f\x93\xb6\xef\xbf\xbd");
}

static bool encode_and_decode(arena *arena, fault *fault)
{
    buffer out = buffer_in(arena);
    buffer back = buffer_in(arena);
    slice text;
    base64_append(&out, SLICE("some bytes"), BASE64_URL);
    return buffer_finish(&out, &text, fault) && base64_decode(&back, text, BASE64_URL) &&
           buffer_finish(&back, &text, fault);
}

static void lack_of_memory_shows_in_the_buffer(UNUSED void **state)
{
    fail_each_allocation(encode_and_decode);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(base64_matches_openssl_at_every_length),
        ARENA_TEST(vector_and_plain_base64_agree),
        ARENA_TEST(base64_takes_only_its_alphabet_at_every_position),
        ARENA_TEST(base64_padding_is_optional_but_exact),
        ARENA_TEST(hexadecimal_has_an_exact_size),
        ARENA_TEST(utf8_is_strict),
        cmocka_unit_test(lack_of_memory_shows_in_the_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
