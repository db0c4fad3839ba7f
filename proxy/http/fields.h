/* A message's head, as nghttp2 takes it. */
#pragma once

#include "http/session.h"

enum {
    USUAL_FIELDS = 48
};

/* It points into the message, and into itself. */
typedef struct {
    nghttp2_nv *items;
    size_t count;
    size_t size; /* as SETTINGS_MAX_HEADER_LIST_SIZE counts */
    char status[3];
    char length[20];
    nghttp2_nv usual[USUAL_FIELDS];
} field_list;

/* `arena` is used only for an unusual head. False when it is exhausted. */
MUST_USE bool fields_of_request(const message *request, arena *arena, field_list *out);
MUST_USE bool fields_of_response(const message *response, bool answers_head, arena *arena, field_list *out);

/* Whether the other side has said that it takes no head this large. */
bool fields_exceed_peer_limit(const field_list *fields, http_connection *connection);

static inline bool status_has_body(unsigned status)
{
    return status != 204 && status != 304;
}
