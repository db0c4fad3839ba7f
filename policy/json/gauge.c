#include "json/gauge.h"

#include "json/internal.h"

static bool is_opening(char c)
{
    return (c | 0x20) == '{';
}

/* Compilers turn the inner loop, whose length is fixed, into vector instructions. */
static size_t count_openings(slice text)
{
    size_t count = 0;
    size_t at = 0;
    for (; text.size - at >= 64; at += 64) {
        uint8_t in_block = 0;
        for (size_t i = 0; i < 64; i++)
            in_block += is_opening(text.data[at + i]);
        count += in_block;
    }
    for (; at < text.size; at++)
        count += is_opening(text.data[at]);
    return count;
}

/* Most messages have too few bytes and brackets to pass a limit, wherever those stand. */
static bool is_plainly_within(json_gauge *gauge, slice so_far)
{
    if (so_far.size >= gauge->limits.leaves || gauge->brackets > gauge->limits.depth)
        return false;
    gauge->brackets += count_openings(slice_from(so_far, gauge->glanced));
    gauge->glanced = so_far.size;
    return gauge->brackets <= gauge->limits.depth;
}

/* An escape may take `at` past the end, into the byte that comes next. */
static void pass_string(json_gauge *gauge, slice so_far)
{
    gauge->at += json_plain_size(slice_from(so_far, gauge->at));
    if (gauge->at == so_far.size)
        return;
    char c = so_far.data[gauge->at];
    gauge->at += c == '\\' ? 2 : 1;
    gauge->in_string = c != '"';
}

bool json_gauge_check(json_gauge *gauge, slice so_far, fault *fault)
{
    if (is_plainly_within(gauge, so_far))
        return true;
    while (gauge->at < so_far.size) {
        if (gauge->in_string) {
            pass_string(gauge, so_far);
            continue;
        }
        char c = so_far.data[gauge->at++];
        gauge->in_string = c == '"';
        gauge->depth -= (c | 0x20) == '}' && gauge->depth;
        if (is_opening(c) && ++gauge->depth > gauge->limits.depth)
            return FAIL(fault, REASON_TOO_COMPLEX, "JSON is nested more than %zu deep at offset %zu",
                        gauge->limits.depth, gauge->at - 1);
        /* A tree has one leaf more than it has commas. */
        if (c == ',' && ++gauge->commas >= gauge->limits.leaves)
            return FAIL(fault, REASON_TOO_COMPLEX, "JSON has more than %zu leaves at offset %zu",
                        gauge->limits.leaves, gauge->at);
    }
    return true;
}
