/* The home network's subscribers and devices, and the authentications under way in a network. */
#pragma once

#include "aka/aka.h"
#include "device/credential.h"

typedef struct {
    slice supi;
    aka_subscription subscription;
    const slice *devices; /* that it may use */
    size_t device_count;
} lab_subscriber;

typedef struct {
    char id[17]; /* empty once it is answered */
    char supi[sizeof("imsi-") + 15];
    aka_keys expected;
} lab_authentication;

enum {
    LAB_AUTHENTICATIONS = 256
};

/* All zeroes is a core in which no subscriber has a SIM. */
typedef struct {
    slice home_keys[UINT8_MAX + 1]; /* private, by their id */
    lab_subscriber *subscribers;
    size_t subscriber_count;
    device_register devices;
    lab_authentication authentications[LAB_AUTHENTICATIONS]; /* a ring */
    size_t authentication_count;                             /* of all that were ever put in it */
} lab_core;

/* Reads `home-core.yaml`. */
MUST_USE bool lab_core_read(const char *path, arena *arena, lab_core *out, fault *fault);
