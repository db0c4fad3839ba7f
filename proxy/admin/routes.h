/* The admin API's routes. routes.c holds the table; each routes_*.c file serves one group. */
#pragma once

#include "admin/call.h"
#include "admin/tokens.h"

/* Replies or sets `deferred`, or else fails, and the fault becomes the reply. */
typedef bool route_handler(admin_call *call, fault *fault);

/* Finds the call's route, checks that `role` may use it, and runs its handler. */
MUST_USE bool routes_dispatch(admin_call *call, admin_role role, fault *fault);

route_handler route_health, route_readiness, route_metrics, route_reload, route_store, route_nrf;
route_handler route_list_policies, route_get_policy, route_get_policy_text;
route_handler route_get_operations, route_get_operations_text;
route_handler route_list_peers, route_get_peer, route_renew_peer, route_end_peer;
route_handler route_explain;
route_handler route_openapi, route_policy_schema, route_console, route_whoami;

/* These serve documents of any kind. */
route_handler route_put_document, route_delete_document;
route_handler route_list_revisions, route_get_revision, route_roll_back;
