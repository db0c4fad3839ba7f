#include "rules/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdlib.h>

#include "text/encoding.h"

/* PCRE2's match limit starts anew at each position, so it bounds the work only on a short subject. Longer
 * ones, and short ones that reach this limit, run with a callout at every step. */
enum {
    QUICK_SUBJECT_SIZE = 1024,
    QUICK_MATCH_LIMIT = 2000,
    STEPS_PER_BYTE = 16,
    UNTRUSTED_STEPS_PER_BYTE = 64,
    BYTES_SKIPPED_PER_STEP = 8,
    HEAP_LIMIT_KIB = 4096,
};

struct pattern_runner {
    pcre2_match_data *data;
    pcre2_match_context *quick, *counted;
    size_t spare_steps, untrusted_steps;
    pattern_search *search;
    size_t position;
};

static void free_code(void *object)
{
    pattern *pattern = object;
    pcre2_code_free(pattern->quick);
    pcre2_code_free(pattern->for_bytes);
    pcre2_code_free(pattern->for_characters);
}

static bool is_ascii(slice text)
{
    uint64_t all = 0;
    size_t at = 0;
    for (uint64_t word; at + sizeof(word) <= text.size; at += sizeof(word)) {
        memcpy(&word, text.data + at, sizeof(word));
        all |= word;
    }
    for (; at < text.size; at++)
        all |= (uint8_t)text.data[at];
    return !(all & 0x8080808080808080U);
}

/* With DOTALL, a line end in a value does not stop `.` short of the secret. */
static pcre2_code *compile(slice source, uint32_t options, int *error, size_t *offset)
{
    return pcre2_compile((PCRE2_SPTR)source.data, source.size,
                         options | PCRE2_DOTALL | PCRE2_NEVER_BACKSLASH_C, error, offset, NULL);
}

static bool compile_forms(pattern *made, fault *fault)
{
    int error = 0;
    size_t offset = 0;
    made->for_characters = compile(made->source, PCRE2_UTF | PCRE2_AUTO_CALLOUT, &error, &offset);
    if (!made->for_characters) {
        PCRE2_UCHAR text[160];
        pcre2_get_error_message(error, text, sizeof(text));
        return FAIL(fault, REASON_INVALID_DOCUMENT, "%s at offset %zu", (const char *)text, offset);
    }
    pcre2_pattern_info(made->for_characters, PCRE2_INFO_CAPTURECOUNT, &made->groups);
    pcre2_pattern_info(made->for_characters, PCRE2_INFO_MINLENGTH, &made->minimum_size);
    if (made->groups > PATTERN_MAXIMUM_GROUPS)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "more than %d capture groups", PATTERN_MAXIMUM_GROUPS);

    made->for_bytes = compile(made->source, PCRE2_NEVER_UTF | PCRE2_AUTO_CALLOUT, &error, &offset);
    if (made->trusted && made->for_bytes && made->is_ascii)
        made->quick = compile(made->source, PCRE2_NEVER_UTF, &error, &offset);
    /* Where memory can't be made executable this fails, and the code is interpreted. */
    if (made->quick)
        pcre2_jit_compile(made->quick, PCRE2_JIT_COMPLETE);
    return true;
}

pattern *pattern_compile(slice source, bool trusted, arena *arena, fault *fault)
{
    pattern *made = ARENA_NEW(arena, pattern);
    if (made && arena_defer(arena, free_code, made)) {
        made->source = source;
        made->is_ascii = is_ascii(source);
        made->trusted = trusted;
        if (!compile_forms(made, fault))
            return NULL;
        if (pattern_find_hints(source, arena, &made->hints))
            return made;
    }
    fault_set(fault, REASON_OUT_OF_MEMORY, "out of memory");
    return NULL;
}

static bool spend(pattern_search *search, size_t cost)
{
    pattern_runner *runner = search->runner;
    size_t *steps = &runner->untrusted_steps;
    if (search->pattern->trusted)
        steps = cost <= search->steps ? &search->steps : &runner->spare_steps;
    bool enough = cost <= *steps;
    *steps = enough ? *steps - cost : 0;
    return enough;
}

/* A repeat runs over many bytes between two callouts, so distance counts as well. */
static int count_step(pcre2_callout_block *block, void *context)
{
    pattern_runner *runner = context;
    size_t now = block->current_position;
    size_t cost = 1 + (now > runner->position ? now - runner->position : 0);
    runner->position = now;
    return spend(runner->search, cost) ? 0 : PCRE2_ERROR_CALLOUT;
}

pattern_runner *pattern_runner_create(void)
{
    pattern_runner *runner = calloc(1, sizeof(*runner));
    if (!runner)
        return NULL;
    runner->data = pcre2_match_data_create(PATTERN_MAXIMUM_GROUPS + 1, NULL);
    runner->quick = pcre2_match_context_create(NULL);
    runner->counted = pcre2_match_context_create(NULL);
    if (!runner->data || !runner->quick || !runner->counted) {
        pattern_runner_destroy(runner);
        return NULL;
    }
    pcre2_set_match_limit(runner->quick, QUICK_MATCH_LIMIT);
    pcre2_set_heap_limit(runner->quick, HEAP_LIMIT_KIB);
    pcre2_set_heap_limit(runner->counted, HEAP_LIMIT_KIB);
    pcre2_set_callout(runner->counted, count_step, runner);
    return runner;
}

void pattern_runner_destroy(pattern_runner *runner)
{
    if (!runner)
        return;
    pcre2_match_data_free(runner->data);
    pcre2_match_context_free(runner->quick);
    pcre2_match_context_free(runner->counted);
    free(runner);
}

void pattern_runner_allow(pattern_runner *runner, size_t size, size_t spare)
{
    runner->spare_steps = spare;
    runner->untrusted_steps = spare + UNTRUSTED_STEPS_PER_BYTE * size;
}

pattern_search pattern_search_start(pattern_runner *runner, const pattern *pattern, slice subject,
                                    bool binary)
{
    pattern_search search = {.runner = runner, .pattern = pattern, .subject = subject};
    search.steps = STEPS_PER_BYTE * (subject.size + 8);
    /* PCRE2 looks for a place to start without any callout. */
    search.hopeless = !pattern->trusted && !spend(&search, 8 + subject.size / BYTES_SKIPPED_PER_STEP);
    if (search.hopeless)
        return search;
    bool needs_characters = !pattern->for_bytes || (!binary && !pattern->is_ascii);
    if (needs_characters || (!binary && !is_ascii(subject))) {
        search.by_character = utf8_is_valid(subject);
        search.hopeless = needs_characters && !search.by_character;
    }
    search.quick = pattern->quick && !search.by_character && subject.size <= QUICK_SUBJECT_SIZE;
    return search;
}

static int run(pattern_search *search)
{
    pattern_runner *runner = search->runner;
    const pattern *pattern = search->pattern;
    PCRE2_SPTR subject = (PCRE2_SPTR)(search->subject.data ? search->subject.data : "");
    size_t size = search->subject.size;
    if (search->quick) {
        int result = pcre2_match(pattern->quick, subject, size, search->at, 0, runner->data, runner->quick);
        if (result >= PCRE2_ERROR_NOMATCH)
            return result;
        search->quick = false;
    }
    runner->search = search;
    runner->position = search->at;
    return pcre2_match(search->by_character ? pattern->for_characters : pattern->for_bytes, subject, size,
                       search->at, PCRE2_NO_UTF_CHECK, runner->data, runner->counted);
}

pattern_result pattern_search_next(pattern_search *search)
{
    slice subject = search->subject;
    if (search->hopeless)
        return PATTERN_FAILED;
    if (search->at + search->pattern->minimum_size > subject.size)
        return PATTERN_END;
    int result = run(search);
    if (result <= 0)
        return result == PCRE2_ERROR_NOMATCH ? PATTERN_END : PATTERN_FAILED;
    search->offsets = pcre2_get_ovector_pointer(search->runner->data);
    search->pair_count = (size_t)result;
    search->at = search->offsets[1] > search->at ? search->offsets[1] : search->at + 1;
    while (search->by_character && search->at < subject.size && (subject.data[search->at] & 0xc0) == 0x80)
        search->at++;
    return PATTERN_MATCH;
}
