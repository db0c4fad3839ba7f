/* Routing inbound requests by subscriber. */
#include "relay/delivery.h"
#include "relay/target.h"
#include "screen/consistency.h"
#include "screening/screening.h"

static bool has_indicator(const subscriber_route *route, const identifier *subscriber)
{
    for (size_t i = 0; i < route->routing_indicator_count; i++)
        if (slice_equal(route->routing_indicators[i], slice_of(subscriber->routing_indicator)))
            return true;
    return false;
}

static bool covers_imsi(const subscriber_route *route, const identifier *subscriber)
{
    char imsi[IMSI_MOST_DIGITS + 1];
    size_t size = route->first_imsi.size;
    return size && identifier_imsi(subscriber, imsi) && strlen(imsi) == size &&
           memcmp(route->first_imsi.data, imsi, size) <= 0 && memcmp(imsi, route->last_imsi.data, size) <= 0;
}

bool screening_route(transaction *t)
{
    identifier subscriber;
    if (t->config->sbi.route_count == 0 || !t->operation || t->screened->path.count == 0 ||
        !consistency_find_subscriber(t->operation->subscriber_in, t->screened, &subscriber))
        return true;
    for (size_t i = 0; i < t->config->sbi.route_count; i++) {
        const subscriber_route *route = &t->config->sbi.routes[i];
        if (slice_equal_caseless(route->api, t->screened->path.segments[0]) &&
            (has_indicator(route, &subscriber) || covers_imsi(route, &subscriber)))
            return target_replace(t, route->target) && delivery_check_target(t);
    }
    return true;
}
