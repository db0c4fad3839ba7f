/* N32-c bodies, the admin API's samples, telescopic labels and the configuration's values. */
#include "admin/sample.h"
#include "config/loader.h"
#include "n32/capability.h"
#include "n32/parameters.h"
#include "readers.h"
#include "telescope/telescope.h"

static void read_parameters(const n32_body *body, bool is_request, fault *fault)
{
    n32_parameters parameters = {0};
    n32_context draft = {0};
    if (!n32_parameters_read(body, is_request, &parameters, fault))
        return;
    REQUIRE(!parameters.context_id.size || n32_id_is_valid(parameters.context_id));
    if (!n32_parameters_take_intermediaries(body, &parameters, &draft, fault))
        return;
    for (size_t i = 0; i < draft.intermediary_count; i++)
        REQUIRE(n32_name_from(draft.intermediaries[i].id, &(n32_name){0}));
}

static void read_n32c(slice input, arena *arena, fault *fault)
{
    n32_body body;
    if (!n32_body_read(input, arena, &body, fault))
        return;
    n32_capability request = {0};
    n32_capability response = {0};
    if (n32_capability_read_request(&body, &request, fault))
        REQUIRE(!request.handshake_id.size || n32_id_is_valid(request.handshake_id));
    if (n32_capability_read_response(&body, &response, fault))
        REQUIRE(!response.modes[SECURITY_PRINS] || !response.modes[SECURITY_TLS]);
    read_parameters(&body, true, fault);
    read_parameters(&body, false, fault);
}

static void read_sample(slice input, arena *arena, fault *fault)
{
    json_document json;
    sample sample;
    if (!json_scan(input, SAMPLE_JSON_LIMITS, arena, &json, fault) ||
        !sample_read(&json, json.nodes, arena, &sample, fault))
        return;
    message copy;
    REQUIRE(sample.request.method.size && sample.response.status < 600);
    REQUIRE(message_copy(&sample.request, arena, &copy, fault) &&
            message_copy(&sample.response, arena, &copy, fault));
}

static void read_label(slice input, arena *arena, fault *fault)
{
    static config_peer peer;
    config config = {.fqdn = "sepp.example"};
    uint32_t number = plmn_number((plmn){"001", "01"});
    telescope *names = telescope_create();
    REQUIRE(names &&
            table_put(&config.peers_by_plmn, arena, (slice){(const char *)&number, sizeof(number)}, &peer));
    slice restored;
    REQUIRE(telescope_restore_authority(names, &config, input, arena, &restored, fault) ||
            fault->reason == REASON_NO_TARGET);
    buffer label = buffer_in(arena);
    buffer name = buffer_in(arena);
    if (telescope_append_label(names, &config, input, &label)) {
        REQUIRE(label.size <= 63 && telescope_append_name(names, &config, fuzz_finish(&label), &name));
        input.size -= slice_ends_with(input, SLICE("."));
        REQUIRE(slice_equal_caseless(fuzz_finish(&name), input));
    }
    telescope_destroy(names);
}

static void read_address(slice input, UNUSED arena *arena, UNUSED fault *fault)
{
    address first;
    address second;
    address_range range;
    if (address_parse(input, &first)) {
        address_text text = address_format(&first);
        REQUIRE(address_parse(slice_of(text.text), &second) && address_equal(&first, &second));
    }
    REQUIRE(!address_range_parse(input, &range) || address_range_contains(&range, &range.base));
}

/* Only the sections that open no file, so that no input can make us read or write one. */
static bool read_sections(loader *loader, const document_node *root)
{
    config *config = loader->config;
    config_peer peer = {0};
    const document_node *sbi = document_get(root, "sbi");
    const document_node *entry = document_get(root, "peer");
    return loader_require(loader, root, KEYS("fqdn", "plmns")) &&
           config_read_fqdn(loader, document_get(root, "fqdn")) &&
           config_read_plmns(loader, document_get(root, "plmns")) &&
           config_read_log(loader, document_get(root, "log")) &&
           config_read_limits(loader, document_get(root, "limits")) &&
           config_read_hosts(loader, document_get(root, "hosts")) &&
           config_read_dns(loader, document_get(root, "dns")) &&
           loader_read_listener(loader, document_get(sbi, "listen"), "sbi.listen", &config->sbi.listen) &&
           sbi_read_routes(loader, document_get(sbi, "routes")) &&
           peer_read_screening(loader, entry, &peer) &&
           peer_read_prins(loader, document_get(entry, "prins"), &peer);
}

static void read_configuration(slice input, arena *arena, fault *fault)
{
    config config = {.arena = arena, .path = "fuzz"};
    document_node *root = document_parse(input, "fuzz", arena, fault);
    loader loader = {&config, arena, fault, root};
    if (root && loader_expand_environment(&loader, root) && read_sections(&loader, root))
        REQUIRE(config.limits.flattened >= config.limits.http.body && config.limits.request_timeout > 0);
    else
        REQUIRE(slice_starts_with(slice_of(fault->detail), SLICE("fuzz:")));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzz_reader readers[] = {{"n32c", read_n32c},
                                          {"sample", read_sample},
                                          {"label", read_label},
                                          {"address", read_address},
                                          {"configuration", read_configuration}};
    return fuzz_dispatch(readers, COUNT_OF(readers), (slice){(const char *)data, size});
}
