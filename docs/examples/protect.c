/* Protects a request on one side of an N32-f context, and restores it on the other.
 *
 *     cc protect.c $(pkg-config --cflags --libs sepp) -o protect
 */
#include <sepp/sepp.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

static const char POLICY[] = "rules: [{field: body, pointer: /note, protect: encrypt}]";
static const char BODY[] = "{\"supi\":\"imsi-001010000000001\",\"dnn\":\"internet\",\"note\":\"private\"}";

static bool fill_request(sepp_message *request, sepp_error *error)
{
    return sepp_message_add_header(request, ":method", "POST", error) &&
           sepp_message_add_header(request, ":scheme", "https", error) &&
           sepp_message_add_header(request, ":authority", "smf.5gc.mnc001.mcc001.3gppnetwork.org", error) &&
           sepp_message_add_header(request, ":path", "/nsmf-pdusession/v1/pdu-sessions", error) &&
           sepp_message_add_header(request, "content-type", "application/json", error) &&
           sepp_message_set_body(request, BODY, strlen(BODY), error);
}

static bool carry(sepp_context *visited, sepp_context *home, sepp_message *request, sepp_error *error)
{
    const char *wire = sepp_protect(visited, request, NULL, error);
    sepp_message *arrived = wire ? sepp_unprotect(home, wire, strlen(wire), NULL, error) : NULL;
    if (!arrived)
        return false;
    printf("On N32-f:\n%s\n\nArrived:\n", wire);
    const char *name;
    const char *value;
    for (size_t i = 0; sepp_message_get_header(arrived, i, &name, &value); i++)
        printf("%s: %s\n", name, value);
    size_t size;
    const char *body = sepp_message_get_body(arrived, &size);
    printf("\n%.*s\n", (int)size, body);

    bool intact = size == strlen(BODY) && memcmp(body, BODY, size) == 0;
    sepp_message_destroy(arrived);
    return intact;
}

int main(void)
{
    /* Two real SEPPs get this from the TLS exporter of their N32-c connection. */
    uint8_t master[SEPP_MASTER_SIZE];
    if (getentropy(master, sizeof(master)) != 0)
        return 1;

    sepp_error error = {.reason = "changed", .detail = "the body did not arrive as it was sent"};
    sepp_context *visited =
        sepp_context_create(master, "00000000000000A1", "00000000000000B2", SEPP_INITIATOR, &error);
    sepp_context *home = sepp_context_create(master, "00000000000000B2", "00000000000000A1", 0, &error);
    sepp_message *request = sepp_message_create(&error);
    bool done = visited && home && request && sepp_context_add_policy(visited, POLICY, &error) &&
                fill_request(request, &error) && carry(visited, home, request, &error);
    if (!done)
        fprintf(stderr, "%s: %s\n", error.reason, error.detail);
    sepp_message_destroy(request);
    sepp_context_destroy(home);
    sepp_context_destroy(visited);
    return done ? 0 : 1;
}
