/* Every policy that the operator has given us: `builtin`, files and the store. It lives on the control loop,
 * and publishes a new view to the hub whenever the store's policies change. */
#pragma once

#include "runtime/hub.h"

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
