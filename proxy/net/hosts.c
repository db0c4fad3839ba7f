/* The names that are known without asking DNS. */
#include <stdio.h>
#include <stdlib.h>

#include "net/resolver.h"

static slice without_final_dot(slice name)
{
    return slice_ends_with(name, SLICE(".")) ? slice_range(name, 0, name.size - 1) : name;
}

bool host_matches(slice pattern, slice host)
{
    pattern = without_final_dot(pattern);
    host = without_final_dot(host);
    if (!slice_equal(pattern, SLICE("*")) && !slice_starts_with(pattern, SLICE("*.")))
        return slice_equal_caseless(pattern, host);
    return host.size >= pattern.size && slice_ends_with_caseless(host, slice_from(pattern, 1));
}

static const host_entry *find_configured(const resolver_settings *settings, slice host)
{
    const host_entry *best = NULL;
    for (size_t i = 0; i < settings->host_count; i++) {
        const host_entry *entry = &settings->hosts[i];
        if (!host_matches(entry->pattern, host))
            continue;
        if (!slice_starts_with(entry->pattern, SLICE("*")))
            return entry;
        if (!best || entry->pattern.size > best->pattern.size)
            best = entry;
    }
    return best;
}

static void add_address(address_list *list, address found, uint16_t port)
{
    if (address_port(&found) == 0)
        address_set_port(&found, port);
    if (list->count < MOST_ADDRESSES)
        list->items[list->count++] = found;
}

/* A line of hosts(5): an address, then its names. */
static bool line_names(char *line, slice host, address *out)
{
    static const char blanks[] = " \t\r\n";
    char *rest;
    line[strcspn(line, "#")] = '\0';
    const char *first = strtok_r(line, blanks, &rest);
    for (const char *name; first && (name = strtok_r(NULL, blanks, &rest));)
        if (slice_equal_caseless(slice_of(name), host))
            return address_parse(slice_of(first), out);
    return false;
}

static void read_system_hosts(slice host, uint16_t port, address_list *out)
{
    FILE *file = fopen("/etc/hosts", "re");
    if (!file)
        return;
    char *line = NULL;
    size_t capacity = 0;
    address found;
    while (getline(&line, &capacity, file) > 0)
        if (line_names(line, host, &found))
            add_address(out, found, port);
    free(line);
    fclose(file);
}

bool hosts_find(const resolver_settings *settings, slice host, uint16_t port, address_list *out)
{
    out->count = 0;
    address literal;
    if (address_parse(host, &literal)) {
        add_address(out, literal, port);
        return true;
    }
    const host_entry *entry = find_configured(settings, host);
    if (entry) {
        add_address(out, entry->address, port);
        return true;
    }
    read_system_hosts(without_final_dot(host), port, out);
    /* RFC 6761 6.3: this name never goes to DNS. */
    if (out->count == 0 && host_matches(SLICE("localhost"), host) &&
        address_parse(SLICE("127.0.0.1"), &literal))
        add_address(out, literal, port);
    return out->count > 0;
}
