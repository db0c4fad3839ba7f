#include "net/resolver.h"

#include <event2/dns.h>
#include <pthread.h>
#include <stdlib.h>

#include "base/arena.h"
#include "observe/log.h"

enum {
    MOST_LOOKUPS = 1024,
    DNS_PORT = 53,
    LONGEST_NAME = 254,
    OTHER_FAMILY_MILLISECONDS = 50 /* RFC 8305 3: how long one family's answer waits for the other's */
};

struct resolver {
    arena *arena;
    loop *loop;
    resolver_settings settings;
    struct evdns_base *dns;
    list lookups;
    size_t lookup_count;
    size_t users; /* the owner, and each lookup that is still to be answered */
    deferral disposal;
};

/* A query is never withdrawn, since evdns would still call back. The lookup outlives its `done` instead. */
struct lookup {
    list_link link;
    resolver *resolver;
    uint16_t port;
    unsigned open_queries;
    address_list found;
    const char *failure;
    timer answer;
    lookup_done *done; /* NULL once answered or cancelled */
    void *data;
};

static bool copy_settings(const resolver_settings *from, arena *arena, resolver_settings *out)
{
    host_entry *hosts = ARENA_ARRAY(arena, host_entry, from->host_count + 1);
    address *servers = ARENA_ARRAY(arena, address, from->server_count + 1);
    if (!hosts || !servers)
        return false;
    for (size_t i = 0; i < from->host_count; i++) {
        hosts[i] = from->hosts[i];
        hosts[i].pattern.data = arena_copy(arena, from->hosts[i].pattern);
    }
    for (size_t i = 0; i < from->server_count; i++) {
        servers[i] = from->servers[i];
        if (address_port(&servers[i]) == 0)
            address_set_port(&servers[i], DNS_PORT);
    }
    *out = (resolver_settings){hosts, from->host_count, servers, from->server_count};
    return !arena_has_failed(arena);
}

resolver *resolver_create(loop *loop, const resolver_settings *settings)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    resolver *made = memory ? ARENA_NEW(memory, resolver) : NULL;
    if (!made || !copy_settings(settings, memory, &made->settings)) {
        arena_destroy(memory);
        return NULL;
    }
    made->arena = memory;
    made->loop = loop;
    made->users = 1;
    list_init(&made->lookups);
    return made;
}

/* At the end of a turn evdns has no callback pending, so its queries can be dropped. */
static void dispose(deferral *disposal)
{
    resolver *unused = CONTAINER_OF(disposal, resolver, disposal);
    if (unused->dns)
        evdns_base_free(unused->dns, 0);
    LIST_FOR_EACH(link, &unused->lookups)
        free(CONTAINER_OF(link, lookup, link));
    arena_destroy(unused->arena);
}

void resolver_release(resolver *resolver)
{
    if (resolver && --resolver->users == 0)
        loop_defer(resolver->loop, &resolver->disposal, dispose);
}

static void log_dns(int is_warning, const char *text)
{
    static log_throttle throttle;
    if (is_warning && log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "DNS trouble", LOG_STRING("cause", text));
}

static void redirect_dns_log(void)
{
    evdns_set_log_fn(log_dns);
}

static bool open_dns(resolver *resolver)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, redirect_dns_log);
    struct evdns_base *dns = evdns_base_new(loop_base(resolver->loop), 0);
    if (!dns)
        return false;
    /* The default of five seconds would leave a request no time for a second try. */
    evdns_base_set_option(dns, "timeout:", "1");
    const resolver_settings *settings = &resolver->settings;
    for (size_t i = 0; i < settings->server_count; i++)
        evdns_base_nameserver_sockaddr_add(dns, &settings->servers[i].any,
                                           address_size(&settings->servers[i]), 0);
    if (settings->server_count == 0)
        evdns_base_resolv_conf_parse(dns, DNS_OPTION_NAMESERVERS | DNS_OPTION_SEARCH | DNS_OPTION_MISC,
                                     "/etc/resolv.conf");
    if (evdns_base_count_nameservers(dns) == 0) {
        evdns_base_free(dns, 0);
        return false;
    }
    resolver->dns = dns;
    return true;
}

static void free_if_finished(lookup *lookup)
{
    if (lookup->done || lookup->open_queries)
        return;
    list_remove(&lookup->link);
    lookup->resolver->lookup_count--;
    free(lookup);
}

void lookup_cancel(lookup *lookup)
{
    timer_stop(&lookup->answer);
    lookup->done = NULL;
    resolver_release(lookup->resolver);
    free_if_finished(lookup);
}

static void append_family(const address_list *from, int family, address_list *out)
{
    for (size_t i = 0; i < from->count; i++)
        if (from->items[i].any.sa_family == family)
            out->items[out->count++] = from->items[i];
}

static void answer(void *data)
{
    lookup ended = *(lookup *)data;
    lookup_cancel(data);
    address_list sorted = {.count = 0};
    append_family(&ended.found, AF_INET, &sorted);
    append_family(&ended.found, AF_INET6, &sorted);
    ended.done(&sorted, sorted.count ? NULL : ended.failure, ended.data);
}

static void add_records(lookup *lookup, char type, size_t count, const char *records)
{
    /* Each family keeps room for the other. */
    for (size_t i = 0; i < count && i < MOST_ADDRESSES - 2 && lookup->found.count < MOST_ADDRESSES; i++) {
        address *found = &lookup->found.items[lookup->found.count++];
        found->any.sa_family = type == DNS_IPv4_A ? AF_INET : AF_INET6;
        if (type == DNS_IPv4_A)
            memcpy(&found->v4.sin_addr, records + i * sizeof(struct in_addr), sizeof(struct in_addr));
        else
            memcpy(&found->v6.sin6_addr, records + i * sizeof(struct in6_addr), sizeof(struct in6_addr));
        address_set_port(found, lookup->port);
        address_unmap(found);
    }
}

static void take_reply(int result, char type, int count, UNUSED int ttl, void *records, void *data)
{
    lookup *asked = data;
    asked->open_queries--;
    if (result == DNS_ERR_NONE)
        add_records(asked, type, (size_t)count, records);
    else if (result != DNS_ERR_NODATA)
        asked->failure = evdns_err_to_string(result);

    if (!asked->done)
        free_if_finished(asked);
    else if (asked->open_queries == 0)
        answer(asked);
    else if (asked->found.count)
        timer_start(&asked->answer, asked->resolver->loop, OTHER_FAMILY_MILLISECONDS, answer, asked);
}

/* Returns what to say if no address turns up. */
static const char *ask_dns(lookup *lookup, slice host)
{
    resolver *owner = lookup->resolver;
    char name[LONGEST_NAME + 1];
    if (host.size == 0 || !slice_store(host, name, sizeof(name)) || strlen(name) != host.size)
        return "it is not a DNS name";
    if (owner->lookup_count > MOST_LOOKUPS)
        return "too many DNS queries are under way";
    if (!owner->dns && !open_dns(owner))
        return "no DNS server can be used";
    int flags = slice_ends_with(host, SLICE(".")) ? DNS_QUERY_NO_SEARCH : 0;
    lookup->open_queries += evdns_base_resolve_ipv4(owner->dns, name, flags, take_reply, lookup) != NULL;
    lookup->open_queries += evdns_base_resolve_ipv6(owner->dns, name, flags, take_reply, lookup) != NULL;
    return lookup->open_queries ? "the name has no address" : "it is not a DNS name";
}

lookup *lookup_start(resolver *resolver, slice host, uint16_t port, lookup_done *done, void *data)
{
    lookup *made = malloc(sizeof(*made));
    if (!made)
        return NULL;
    *made = (lookup){.resolver = resolver, .port = port, .done = done, .data = data};
    list_append(&resolver->lookups, &made->link);
    resolver->lookup_count++;
    resolver->users++;
    if (!hosts_find(&resolver->settings, host, port, &made->found))
        made->failure = ask_dns(made, host);
    if (made->open_queries == 0)
        timer_start(&made->answer, resolver->loop, 0, answer, made);
    return made;
}
