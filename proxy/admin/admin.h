/* The admin API: HTTP/1.1 on the control loop. */
#pragma once

#include "catalog/catalog.h"
#include "n32/n32c.h"
#include "nrf/nrf.h"

typedef struct admin admin;

/* What the API reports on and acts upon. */
typedef struct {
    loop *control;
    hub *hub;
    catalog *catalog;
    n32c *n32c;
    nrf *nrf;
    metrics *metrics;
    /* Reads the configuration again and swaps it in, all or nothing. */
    bool (*reload)(void *data, fault *fault);
    /* Whether the SEPP is listening with its policies loaded, and not draining. */
    bool (*is_ready)(void *data);
    void *data;
} admin_subjects;

/* Listens on `config->admin.listen`, which is set. Makes a token in `state_dir` if none is configured. */
MUST_USE admin *admin_open(const admin_subjects *subjects, const config *config, fault *fault);
void admin_close(admin *admin);

/* A reload in two steps: read the tokens of `config`, which may fail; then use them and its certificate. */
MUST_USE bool admin_prepare(admin *admin, const config *config, fault *fault);
void admin_adopt(admin *admin);
