/* The kinds of value that several sections take. */
#include <errno.h>
#include <unistd.h>

#include "cli/file.h"
#include "config/loader.h"

bool loader_blame(loader *loader, const document_node *node)
{
    return DOCUMENT_FAIL(node, loader->fault, "%s", loader->fault->detail);
}

void *loader_allocate(loader *loader, size_t count, size_t size)
{
    void *memory = arena_allocate_zeroed(loader->config->arena, count ? count : 1, size);
    if (!memory)
        (void)FAIL_MEMORY(loader->fault);
    return memory;
}

bool loader_require(loader *loader, const document_node *map, const char *const *keys)
{
    for (; *keys; keys++)
        if (!document_require(map, *keys, loader->fault))
            return false;
    return true;
}

bool loader_read_text(loader *loader, const document_node *node, const char **out)
{
    const char *text = NULL;
    if (!node)
        return true;
    if (!document_read_text(node, &text, loader->fault))
        return false;
    slice trimmed = slice_trim(slice_of(text));
    if (!trimmed.size)
        return DOCUMENT_FAIL(node, loader->fault, "this value can't be empty");
    *out = arena_copy(loader->config->arena, trimmed);
    return *out || FAIL_MEMORY(loader->fault);
}

bool loader_read_path(loader *loader, const document_node *node, const char **out)
{
    const char *path = NULL;
    if (!node)
        return true;
    if (!loader_read_text(loader, node, &path))
        return false;
    *out = file_resolve(loader->config->path, path, loader->config->arena);
    return *out || FAIL_MEMORY(loader->fault);
}

bool loader_read_existing_path(loader *loader, const document_node *node, const char **out)
{
    if (!node)
        return true;
    return loader_read_path(loader, node, out) &&
           (access(*out, R_OK) == 0 ||
            DOCUMENT_FAIL(node, loader->fault, "cannot read %s: %s", *out, strerror(errno)));
}

static bool is_label(slice label)
{
    for (size_t i = 0; i < label.size; i++) {
        char c = ascii_lower(label.data[i]);
        if (c != '-' && c != '_' && !ascii_is_digit(c) && (c < 'a' || c > 'z'))
            return false;
    }
    return label.size > 0 && label.size <= 63;
}

static bool is_dns_name(slice name)
{
    if (name.size > LONGEST_FQDN + (size_t)slice_ends_with(name, SLICE(".")))
        return false;
    slice label;
    do {
        label = slice_cut(&name, '.');
    } while (is_label(label) && name.size);
    /* A name that ends in a number is a mistyped address. */
    uint64_t number = 0;
    return is_label(label) && !slice_to_number(label, UINT64_MAX, &number);
}

bool loader_is_host_pattern(slice text)
{
    if (slice_equal(text, SLICE("*")))
        return true;
    slice_skip(&text, SLICE("*."));
    return is_dns_name(text);
}

bool loader_read_fqdn(loader *loader, const document_node *node, const char **out)
{
    if (!node)
        return true;
    if (!loader_read_text(loader, node, out))
        return false;
    slice name = slice_of(*out);
    if (!is_dns_name(name))
        return DOCUMENT_FAIL(node, loader->fault,
                             "`%s` must be a DNS name, with no scheme or port, not `%.80s`", node->key, *out);
    if (slice_ends_with(name, SLICE(".")))
        *out = arena_copy(loader->config->arena, slice_range(name, 0, name.size - 1));
    return *out || FAIL_MEMORY(loader->fault);
}

bool loader_read_address(loader *loader, const document_node *node, address *out)
{
    const char *text = NULL;
    if (!node)
        return true;
    if (!document_read_text(node, &text, loader->fault))
        return false;
    slice rest = slice_trim(slice_of(text));
    if (slice_skip(&rest, SLICE("localhost")) && (!rest.size || rest.data[0] == ':'))
        text = arena_format(loader->scratch, "127.0.0.1" SLICE_FORMAT, SLICE_ARGS(rest));
    if (!text)
        return FAIL_MEMORY(loader->fault);
    return address_parse(slice_trim(slice_of(text)), out) ||
           DOCUMENT_FAIL(node, loader->fault,
                         "`%.80s` is not an IP address, or one with a port up to 65535, "
                         "such as 127.0.0.1:7777, 0.0.0.0:7777 or \"[::1]:7777\"",
                         text);
}

bool loader_read_listener(loader *loader, const document_node *node, const char *name, address *out)
{
    if (!node)
        return true;
    if (!loader_read_address(loader, node, out))
        return false;
    if (!address_port(out))
        return DOCUMENT_FAIL(node, loader->fault, "`%s` needs a port from 1 to 65535", name);
    table *listeners = &loader->listeners_by_name;
    for (size_t i = 0; i < listeners->capacity; i++) {
        const address *other = listeners->entries[i].value;
        if (other &&
            (address_equal(out, other) || address_reaches(out, other) || address_reaches(other, out)))
            return DOCUMENT_FAIL(node, loader->fault, "`%s` (%s) collides with `" SLICE_FORMAT "` (%s)", name,
                                 address_format(out).text, SLICE_ARGS(listeners->entries[i].key),
                                 address_format(other).text);
    }
    return table_put(listeners, loader->scratch, slice_of(name), out) || FAIL_MEMORY(loader->fault);
}

bool loader_read_api_root(loader *loader, const document_node *node, uri *out)
{
    const char *text = NULL;
    if (!node)
        return true;
    if (!loader_read_text(loader, node, &text))
        return false;
    if (!uri_parse(slice_of(text), out) || strchr(text, '?'))
        return DOCUMENT_FAIL(node, loader->fault,
                             "`%s` must be a URL of the form https://host[:port][/prefix]", node->key);
    while (slice_ends_with(out->path, SLICE("/")))
        out->path.size--;
    return true;
}

static bool read_items(loader *loader, const document_node *node, const document_node **items, size_t *count)
{
    document_items(node, items, count);
    return *count || DOCUMENT_FAIL(node, loader->fault, "`%s` can't be an empty list", node->key);
}

bool loader_read_plmns(loader *loader, const document_node *node, plmn_list *out)
{
    const document_node *items = NULL;
    size_t count = 0;
    if (!node)
        return true;
    plmn *ids =
        read_items(loader, node, &items, &count) ? loader_allocate(loader, count, sizeof(*ids)) : NULL;
    if (!ids)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!document_read_plmn(&items[i], &ids[i], loader->fault))
            return false;
        for (size_t j = 0; j < i; j++)
            if (!strcmp(ids[i].mcc, ids[j].mcc) && !strcmp(ids[i].mnc, ids[j].mnc))
                return DOCUMENT_FAIL(&items[i], loader->fault, "PLMN " PLMN_FORMAT " is listed twice",
                                     PLMN_ARGS(ids[i]));
    }
    *out = (plmn_list){ids, count};
    return true;
}

bool loader_read_count(loader *loader, const document_node *node, size_t minimum, size_t maximum, size_t *out)
{
    uint64_t number = *out;
    if (!document_read_number(node, minimum, maximum, &number, loader->fault))
        return false;
    *out = (size_t)number;
    return true;
}

bool loader_read_period(loader *loader, const document_node *node, uint64_t *out)
{
    return document_read_duration(node, out, loader->fault) &&
           (!node || *out || DOCUMENT_FAIL(node, loader->fault, "`%s` can't be zero", node->key));
}

bool loader_read_choices(loader *loader, const document_node *node, const char *const *choices, int *out,
                         size_t *count)
{
    const document_node *items = NULL;
    if (!node)
        return true;
    if (!read_items(loader, node, &items, count))
        return false;
    for (size_t i = 0; i < *count; i++) {
        document_node item = items[i];
        item.key = node->key;
        int choice = 0;
        if (!document_read_choice(&item, choices, &choice, loader->fault))
            return false;
        for (size_t j = 0; j < i; j++)
            if (out[j] == choice)
                return DOCUMENT_FAIL(&item, loader->fault, "`%s` lists %s twice", node->key, choices[choice]);
        out[i] = choice;
    }
    return true;
}
