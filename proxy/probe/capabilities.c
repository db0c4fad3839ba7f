/* The step `capabilities`: each variant, under the NAS keys that came from the bound key. */
#include "device/capability.h"
#include "probe/probe.h"

#define CELL UINT64_C(0x000001001)

/* Opaque to every check, as the real containers are to a core. */
static const slice CAPABILITIES = SLICE_INIT("nr bands=1,3,28,78 mimo=4 release=17");
static const slice CAPABILITIES_ID = SLICE_INIT("0000001234000000000017");

/* What the base station hears of what the device sent. */
static slice cross_the_air(probe *probe, slice sent)
{
    if (probe->injected != FAULT_ALTERED_CAPABILITIES)
        return sent;
    char *heard = arena_copy(probe->arena, sent);
    if (heard)
        heard[sent.size - 1] ^= 2;
    return slice_of(heard);
}

static bool enquire(probe *probe, capability_method method)
{
    capability_check check;
    capability_report report;
    bool good = probe_at(probe, HOP_AMF) &&
                capability_enquire(&probe->amf.nas, method, CELL, probe->arena, &check, &probe->fault) &&
                probe_at(probe, HOP_DEVICE) &&
                capability_answer(&probe->device.nas, &check.enquiry, CELL,
                                  method.by_id ? CAPABILITIES_ID : CAPABILITIES, probe->arena, &report,
                                  &probe->fault);
    if (good) {
        bool by_core = method.key != CAPABILITY_EXCHANGE_KEY;
        report.content = cross_the_air(probe, report.content);
        good =
            probe_at(probe, by_core ? HOP_AMF : HOP_BASE_STATION) &&
            capability_judge(&check, by_core ? &probe->amf.nas : NULL, &report, probe->arena, &probe->fault);
    }
    OPENSSL_cleanse(&check, sizeof(check));
    return good;
}

static bool enquire_in_all_ways(probe *probe, capability_key key)
{
    for (int by_id = 0; by_id < 2; by_id++)
        for (int by_nonce = key == CAPABILITY_EXCHANGE_KEY; by_nonce < 2; by_nonce++)
            if (!enquire(probe, (capability_method){key, by_id, by_nonce}))
                return false;
    return true;
}

static bool compare(probe *probe, capability_statement kind)
{
    nas_message statement;
    return probe_at(probe, HOP_DEVICE) &&
           capability_state(&probe->device.nas, kind, CAPABILITIES, probe->arena, &statement,
                            &probe->fault) &&
           probe_at(probe, HOP_AMF) &&
           capability_compare(&probe->amf.nas, &statement, cross_the_air(probe, CAPABILITIES), probe->arena,
                              &probe->fault);
}

static bool run_variant(probe *probe, capability_variant variant)
{
    switch (variant) {
    case VARIANT_CORE:
        return enquire_in_all_ways(probe, CAPABILITY_NAS_KEY) &&
               enquire_in_all_ways(probe, CAPABILITY_DERIVED_KEY);
    case VARIANT_BASE_STATION:
        return enquire_in_all_ways(probe, CAPABILITY_EXCHANGE_KEY);
    case VARIANT_HASH:
        return compare(probe, CAPABILITY_HASH);
    default:
        return probe_send_nas(probe, DOWNLINK, SLICE("capability request")) &&
               compare(probe, CAPABILITY_WHOLE);
    }
}

bool probe_check_capabilities(probe *probe)
{
    if (!probe->is_bound)
        return probe_skip(probe, "there is no bound key");
    for (capability_variant variant = 0; variant < VARIANT_COUNT; variant++) {
        if (!(probe->settings.variants & 1U << variant))
            continue;
        if (!run_variant(probe, variant))
            return false;
        buffer_format(&probe->detail, "%s%s",
                      probe->detail.size ? ", " : "128-NIA2: ", probe_variant_names[variant]);
    }
    return true;
}
