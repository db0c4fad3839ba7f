#include "lab/layout.h"

#define TOWARDS_REGISTRY                                                                       \
    "  # Towards the registry, which believes what we say of a roamer only over mutual TLS.\n" \
    "  ca: home-ca.crt\n"                                                                      \
    "  client_cert: home-sepp.crt\n"                                                           \
    "  client_key: home-sepp.key\n"                                                            \
    "tokens:\n"                                                                                \
    "  registry: https://" LAB_REGISTRY "\n"

static void append_own_side(buffer *out, const lab_layout *layout, size_t network)
{
    const lab_identity *us = &lab_identities[network];
    const address *admin = &layout->networks[network].admin;
    buffer_format(out,
                  "# The SEPP of the lab's %s network. Paths start at this file's folder.\n"
                  "# After an edit: sepp check -c %s.yaml, then SIGHUP or a restart.\n"
                  "fqdn: %s\n"
                  "plmns: [" PLMN_FORMAT "]\n"
                  "state_dir: %s-state\n"
                  "workers: 1\n\n",
                  us->name, us->name, us->sepp, PLMN_ARGS(us->plmn), us->name);
    buffer_format(
        out,
        "# Our own NFs connect here, in cleartext HTTP/2.\n"
        "sbi:\n"
        "  listen: \"%s\"\n"
        "%s\n"
        "# Partners and carriers connect here, with mutual TLS.\n"
        "n32:\n"
        "  listen: \"%s\"\n"
        "  cert: %s-sepp.crt\n"
        "  key: %s-sepp.key\n\n"
        "# Health, metrics, peers and policies, over HTTP/1.1.\n"
        "admin:\n"
        "  listen: \"%s\"\n"
        "  token_file: admin.token\n"
        "%s\n",
        address_format(&layout->networks[network].sbi).text, network == LAB_HOME ? TOWARDS_REGISTRY : "",
        address_format(&layout->networks[network].n32).text, us->name, us->name, address_format(admin).text,
        address_is_loopback(admin) ? "" : "  allow_cleartext: true  # only fit for a lab\n");
}

static address_text format_host(address at)
{
    address_set_port(&at, 0);
    return address_format(&at);
}

static void append_partner(buffer *out, const lab_layout *layout, size_t network)
{
    const lab_identity *them = &lab_identities[lab_partner(network)];
    const address *their_n32 = &layout->networks[lab_partner(network)].n32;
    buffer_format(out,
                  "# These stand in for DNS. Every NF of our network is served by one stand-in.\n"
                  "hosts:\n"
                  "  \"*.%s\": \"%s\"\n"
                  "  %s: \"%s\"\n"
                  "  " LAB_CARRIER ": \"%s\"\n",
                  lab_identities[network].domain, address_format(&layout->networks[network].functions).text,
                  them->sepp, format_host(*their_n32).text, format_host(layout->carrier).text);
    if (network == LAB_HOME)
        buffer_format(out, "  " LAB_REGISTRY ": \"%s\"\n", address_format(&layout->registry).text);
    buffer_format(
        out,
        "\npeers:\n"
        "  - name: %s\n"
        "    fqdn: %s\n"
        "    plmns: [" PLMN_FORMAT "]\n"
        "    ca: %s-ca.crt\n"
        "    # The handshake goes straight to the partner, and traffic through the carrier.\n"
        "    n32c: https://%s:%u\n"
        "    n32f: https://" LAB_CARRIER ":%u\n"
        "    # To try TLS mode, write [tls] and remove `n32f` in both files: no carrier can join in.\n"
        "    security: [prins]\n"
        "    intermediary:\n"
        "      id: " LAB_CARRIER "\n"
        "      key: carrier.crt    # verifies its patches\n"
        "      ca: carrier-ca.crt  # lets it carry PRINS messages, and nothing else\n",
        them->name, them->sepp, PLMN_ARGS(them->plmn), them->name, them->sepp, address_port(their_n32),
        address_port(&layout->carrier));
}

void lab_append_sepp_config(buffer *out, const lab_layout *layout, size_t network)
{
    append_own_side(out, layout, network);
    append_partner(out, layout, network);
}

void lab_append_stand_in_config(buffer *out, const lab_layout *layout)
{
    buffer_format(out,
                  "# Where `sepp lab up` runs its stand-ins. The SEPPs find them through their `hosts`.\n"
                  "visited_nfs: \"%s\"\n"
                  "home_nfs: \"%s\"\n"
                  "carrier: \"%s\"\n"
                  "# Tells what the NFs and the carrier saw, and takes orders for the carrier.\n"
                  "observer: \"%s\"\n"
                  "# As in registry.yaml. Without this line, the lab runs no registry.\n"
                  "registry: \"%s\"\n",
                  address_format(&layout->networks[LAB_VISITED].functions).text,
                  address_format(&layout->networks[LAB_HOME].functions).text,
                  address_format(&layout->carrier).text, address_format(&layout->observer).text,
                  address_format(&layout->registry).text);
}

void lab_append_registry_config(buffer *out, const lab_layout *layout)
{
    const lab_identity *home = &lab_identities[LAB_HOME];
    buffer_format(out,
                  "# The registry in front of the home network's stand-in NRF. `sepp lab up` runs it.\n"
                  "id: 5a9d1c3e-0000-4000-8000-000000000000\n"
                  "fqdn: " LAB_REGISTRY "\n"
                  "plmns: [" PLMN_FORMAT "]\n"
                  "state_dir: registry-state\n"
                  "nrf: \"http://%s\"\n"
                  "sbi: {listen: \"%s\", cert: registry.crt, key: registry.key, client_ca: home-ca.crt}\n"
                  "sepp:\n"
                  "  names: [%s]\n"
                  "grants:\n"
                  "  key: issuer.key\n"
                  "  producers:\n"
                  "    - {match: \"*\", form: session-key, key: home-nfs.crt}\n",
                  PLMN_ARGS(home->plmn), address_format(&layout->networks[LAB_HOME].functions).text,
                  address_format(&layout->registry).text, home->sepp);
}
