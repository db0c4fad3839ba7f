/* A roamer's new keys, and the two files that hold them: the home core's and the probe's. */
#include "aka/kdf.h"
#include "identity/curve.h"
#include "lab/init.h"
#include "text/encoding.h"

#define SUPI "imsi-001010000000001"
#define DEVICE_WITH_SECRET "imei-001001000000015"
#define OTHER_DEVICE "imei-001001000000031"

/* In hexadecimal. */
typedef struct {
    const char *k, *opc, *private_key, *public_key, *secret, *other_secret;
} roamer_keys;

static const char *in_hex(slice bytes, arena *arena, fault *fault)
{
    buffer hex = buffer_in(arena);
    hex_append(&hex, bytes);
    slice text;
    return buffer_finish(&hex, &text, fault) ? text.data : NULL;
}

static bool make_random(size_t size, arena *arena, const char **out, fault *fault)
{
    bits256 random;
    *out = bits_randomise(&random, size, fault) ? in_hex(slice_range(BYTES_OF(random), 0, size), arena, fault)
                                                : NULL;
    return *out != NULL;
}

static bool make_keys(arena *arena, roamer_keys *out, fault *fault)
{
    if (!make_random(sizeof(bits128), arena, &out->k, fault) ||
        !make_random(sizeof(bits128), arena, &out->opc, fault) ||
        !make_random(sizeof(bits256), arena, &out->private_key, fault) ||
        !make_random(sizeof(bits256), arena, &out->secret, fault) ||
        !make_random(sizeof(bits256), arena, &out->other_secret, fault))
        return false;
    EVP_PKEY *pair = curve_read_private(slice_of(out->private_key), SCHEME_PROFILE_A);
    char public_key[sizeof(bits256)];
    bool good = (pair && curve_encode_public(pair, public_key)) ||
                FAIL(fault, REASON_SYSTEM_FAILURE, "OpenSSL can't make an X25519 key");
    EVP_PKEY_free(pair);
    out->public_key = good ? in_hex(BYTES_OF(public_key), arena, fault) : NULL;
    return out->public_key != NULL;
}

static void append_core(buffer *out, const roamer_keys *keys)
{
    buffer_format(
        out,
        "# The home stand-ins' subscribers and devices. `sepp lab up` reads this when it starts.\n"
        "# These reveal SUCIs.\n"
        "home_keys:\n"
        "  - {id: 1, private: \"%s\"}\n\n"
        "subscribers:\n"
        "  - supi: " SUPI "\n"
        "    k: \"%s\"\n"
        "    opc: \"%s\"\n"
        "    devices: [" DEVICE_WITH_SECRET ", " LAB_CERTIFIED_DEVICE "]\n\n"
        "# The enrolled devices. To revoke one, add `revoked: true`, or list its certificate in the CRL.\n"
        "devices:\n"
        "  - {pei: " DEVICE_WITH_SECRET ", secret: \"%s\"}\n"
        "  - {pei: " LAB_CERTIFIED_DEVICE ", cert: device.crt}\n"
        "  - {pei: " OTHER_DEVICE ", secret: \"%s\"}\n"
        "device_ca: device-ca.crt\n"
        "device_crl: device-ca.crl\n",
        keys->private_key, keys->k, keys->opc, keys->secret, keys->other_secret);
}

static void append_probe(buffer *out, const lab_layout *layout, const roamer_keys *keys)
{
    buffer_format(out,
                  "# A roamer in the lab's visited network: sepp probe -c probe.yaml\n"
                  "sepp: \"http://%s\"\n"
                  "visited_plmn: " PLMN_FORMAT "\n"
                  "home_plmn: " PLMN_FORMAT "\n"
                  "# Without this line the probe asks the NRF behind the registry, and gets no grants.\n"
                  "nrf: https://" LAB_REGISTRY "\n\n",
                  address_format(&layout->networks[LAB_VISITED].sbi).text,
                  PLMN_ARGS(lab_identities[LAB_VISITED].plmn), PLMN_ARGS(lab_identities[LAB_HOME].plmn));
    buffer_format(out,
                  "sim:\n"
                  "  supi: " SUPI "\n"
                  "  k: \"%s\"\n"
                  "  opc: \"%s\"\n"
                  "  home_key: \"%s\"\n"
                  "  home_key_id: 1\n"
                  "  resynchronise: true\n\n"
                  "devices:\n"
                  "  - {pei: " DEVICE_WITH_SECRET ", secret: \"%s\"}\n"
                  "  - {pei: " LAB_CERTIFIED_DEVICE ", key: device.key}\n"
                  "# Enrolled, but not for this subscription: for --fault moved-sim.\n"
                  "other_device: {pei: " OTHER_DEVICE ", secret: \"%s\"}\n",
                  keys->k, keys->opc, keys->public_key, keys->secret, keys->other_secret);
}

bool lab_append_roamer(buffer *core, buffer *probe, const lab_layout *layout, fault *fault)
{
    roamer_keys keys;
    if (!make_keys(core->arena, &keys, fault))
        return false;
    append_core(core, &keys);
    append_probe(probe, layout, &keys);
    return true;
}
