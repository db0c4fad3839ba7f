/* Every policy that the operator has given us: `builtin`, files and the store. It lives on the control loop,
 * and publishes a new view to the hub whenever the store's policies change. */
#pragma once

#include "runtime/hub.h"
#include "store/store.h"

typedef struct catalog catalog;

/* Makes `state_dir` and opens the store. The caller then prepares, publishes and adopts a first view. */
MUST_USE catalog *catalog_open(loop *control, hub *hub, const config *config, fault *fault);
void catalog_close(catalog *catalog);

/* Reads the policy files of `config` and compiles all policies for its peers. Changes nothing. */
MUST_USE policy_view *catalog_prepare(catalog *catalog, config *config, fault *fault);
/* Tells the catalog that a prepared view has been published. */
void catalog_adopt(catalog *catalog, policy_view *view);

/* For commands that run with no server: the view of `builtin` and the policy files alone. */
MUST_USE policy_view *catalog_view_of_files(config *config, fault *fault);

/* The kinds of document that the catalog keeps in the store. */
#define KIND_POLICY "policy"
#define KIND_ALLOW_LIST "allow-list"
#define ALLOW_LIST_ID "operations" /* the only one of its kind */

/* For reading. Writes go through catalog_submit. */
store *catalog_store(catalog *catalog);

/* The view that `draft` would bring about, or why it can't be accepted. Changes nothing. A policy with no
 * `id` goes by the one in its text. */
MUST_USE policy_view *catalog_try(catalog *catalog, const store_revision *draft, fault *fault);

/* Checks and compiles a change, then hands it to the store. After a failure here, `done` is not called. */
MUST_USE bool catalog_submit(catalog *catalog, store_write *write, fault *fault);
/* Whether all that the store holds is in force. If not, the catalog keeps trying. */
MUST_USE bool catalog_is_current(const catalog *catalog, fault *fault);
