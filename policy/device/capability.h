/* Integrity of the radio capabilities that a device reports to a base station with which it shares no key.
 * The formats are ours, and docs/probe.md gives them. */
#pragma once

#include "aka/nas.h"
#include "base/buffer.h"

typedef enum {
    CAPABILITY_NAS_KEY,
    CAPABILITY_DERIVED_KEY,
    CAPABILITY_EXCHANGE_KEY, /* good for one enquiry, so the base station may have it */
} capability_key;

typedef struct {
    capability_key key;
    bool by_id;    /* the report holds the capabilities' id in their place */
    bool by_nonce; /* it is fresh by the enquiry's nonce, and not by the NAS COUNT */
} capability_method;

typedef struct {
    capability_method method;
    bits128 nonce;
    uint32_t count, mac;
} capability_enquiry;

typedef struct {
    slice content;
    uint32_t count, mac;
} capability_report;

/* What the judge of a report keeps. With an exchange key, the core may hand it to the base station. */
typedef struct {
    capability_enquiry enquiry;
    uint64_t cell;
    bits128 key;
    bool is_open;
} capability_check;

/* The core makes the enquiry for a base station's cell. The device gets `out->enquiry`. */
MUST_USE bool capability_enquire(nas_context *core, capability_method method, uint64_t cell, arena *arena,
                                 capability_check *out, fault *fault);

/* The device, in the cell that it believes it is in, answers only an enquiry that the core made for that
 * cell. */
MUST_USE bool capability_answer(nas_context *device, const capability_enquiry *enquiry, uint64_t cell,
                                slice content, arena *arena, capability_report *out, fault *fault);

/* The verdict: REASON_INTEGRITY or REASON_REPLAY if it is bad. A good report closes the check. A base station
 * has no `core` and passes NULL, so it can judge only by nonce. */
MUST_USE bool capability_judge(capability_check *check, nas_context *core, const capability_report *report,
                               arena *arena, fault *fault);

/* Without a MAC on the air: the device tells the core over NAS the capabilities' hash, or all of them. */
typedef enum {
    CAPABILITY_HASH = 1,
    CAPABILITY_WHOLE = 2
} capability_statement;

MUST_USE bool capability_state(nas_context *device, capability_statement kind, slice capabilities,
                               arena *arena, nas_message *out, fault *fault);
/* Verifies the statement, and that the base station heard the same. */
MUST_USE bool capability_compare(nas_context *core, const nas_message *statement, slice heard, arena *arena,
                                 fault *fault);
