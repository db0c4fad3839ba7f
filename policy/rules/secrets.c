/* What is encrypted in one place of an exchange is encrypted in every other. */
#include "rules/selection.h"

/* The search may compare this many bytes for each that it is given. Only texts that repeat themselves without
 * end need more, and those are encrypted whole. */
enum {
    WORK_PER_BYTE = 64,
    SPARE_WORK = 1 << 20,
};

typedef struct {
    selection *selection;
    const portion_list *encrypted;
    needle_set needles;
    size_t work;
    bool incomplete; /* some secrets are not among the needles */
    /* In the body, one search through the text finds the few values that are worth a closer look. */
    size_t next_secret, lookout_work;
    size_t next_hidden; /* the first encrypted portion that the walk has not passed */
} search;

static const mark REPEATED = {.portion.protection = PROTECT_ENCRYPT, .cause = CAUSE_SECRET};

static bool is_long_enough(slice text, bool binary)
{
    size_t characters = 0;
    uint64_t first;
    if (text.size < SECRET_MINIMUM_SIZE)
        return false;
    memcpy(&first, text.data, sizeof(first));
    if (!(first & 0x8080808080808080U))
        return true;
    for (size_t i = 0; i < text.size && characters < SECRET_MINIMUM_SIZE; i++)
        characters += binary || (text.data[i] & 0xc0) != 0x80;
    return characters == SECRET_MINIMUM_SIZE;
}

static void keep(selection *selection, secret_list *secrets, slice text, bool binary)
{
    if (!is_long_enough(text, binary))
        return;
    slice *items =
        selection_reserve(selection, secrets->items, secrets->count, &secrets->capacity, sizeof(slice));
    if (!items)
        return;
    secrets->items = items;
    items[secrets->count++] = text;
}

/* An identifier or a token is as telling without the word that says what it is (TS 29.571 5.3.2). */
static slice without_label(slice text)
{
    static const slice LABELS[] = {SLICE_INIT("imsi-"),   SLICE_INIT("msisdn-"), SLICE_INIT("imei-"),
                                   SLICE_INIT("imeisv-"), SLICE_INIT("nai-"),    SLICE_INIT("extid-"),
                                   SLICE_INIT("bearer ")};
    for (size_t i = 0; i < COUNT_OF(LABELS) && text.size; i++)
        if (ascii_lower(text.data[0]) == LABELS[i].data[0] && slice_starts_with_caseless(text, LABELS[i]))
            return slice_from(text, LABELS[i].size);
    return (slice){0};
}

static void keep_text(selection *selection, secret_list *secrets, view text, bool is_plain)
{
    if (!is_plain && view_has_escapes(text.text)) {
        slice spelled = text.text;
        selection->failed |= !view_decode_all(&text, "", selection->arena);
        if (text.text.size != spelled.size && is_long_enough(text.text, false))
            keep(selection, secrets, spelled, false);
    }
    keep(selection, secrets, text.text, false);
    keep(selection, secrets, without_label(text.text), false);
}

/* `node` is the value of the body that the portion is, or NULL. */
static void collect(selection *selection, const value *body, const portion *portion, const json_node *node,
                    secret_list *secrets)
{
    if (portion->to - portion->from < SECRET_MINIMUM_SIZE)
        return;
    view text =
        view_of(selection_field(selection, portion->field, portion->index), portion->from, portion->to);
    if (portion->field == FIELD_PART) {
        keep(selection, secrets, text.text, true);
    } else if (!node) {
        if (portion->field == FIELD_BODY && !view_decode_json(&text, selection->arena))
            selection->failed = true;
        keep_text(selection, secrets, text, false);
    } else {
        for (const json_node *each = node; each < node + node->span; each++)
            if (each->type < JSON_ARRAY)
                keep_text(selection, secrets, selection_scalar(selection, body, each).view, body->is_plain);
    }
}

bool policy_collect_secrets(const message *subject, const content *content, const portion_list *encrypted,
                            arena *arena, secret_list *secrets, fault *fault)
{
    selection selection = {.subject = subject, .content = content, .arena = arena};
    value body = selection_body(&selection);
    for (size_t i = 0; i < encrypted->count; i++) {
        const portion *each = &encrypted->items[i];
        if (each->protection == PROTECT_ENCRYPT)
            collect(&selection, &body, each, portion_whole_node(&content->json, each), secrets);
    }
    return !selection.failed || FAIL_MEMORY(fault);
}

static void search_view(search *search, const value *value, const view *view)
{
    search->work += WORK_PER_BYTE * view->text.size;
    needle_cursor cursor = {0};
    size_t from = 0;
    size_t to = 0;
    for (const needle *found; (found = needles_find(&search->needles, view->text, &cursor, &search->work));) {
        if (cursor.at > to) {
            selection_mark_range(search->selection, value, view, from, to, REPEATED);
            from = cursor.at;
        }
        if (cursor.at + found->text.size > to)
            to = cursor.at + found->text.size;
    }
    if (search->work == 0 || search->incomplete)
        selection_mark_value(search->selection, value, REPEATED);
    else if (to)
        selection_mark_range(search->selection, value, view, from, to, REPEATED);
}

static void search_value(search *search, const value *value)
{
    view text = value->view;
    if (text.text.size < SECRET_MINIMUM_SIZE)
        return;
    search_view(search, value, &text);
    if (value->is_plain || value->field == FIELD_PART || !view_has_escapes(text.text))
        return;
    search->selection->failed |= !view_decode_all(&text, "", search->selection->arena);
    if (text.text.size != value->view.text.size)
        search_view(search, value, &text);
}

static void search_field(search *search, field_kind field, uint32_t index)
{
    slice text = selection_field(search->selection, field, index);
    if (text.size < SECRET_MINIMUM_SIZE)
        return;
    bool can_tell = !search->incomplete && search->work && !view_has_escapes(text);
    if (can_tell && !needles_may_occur(&search->needles, text))
        return;
    portion whole = {field, PROTECT_ENCRYPT, index, 0, (uint32_t)text.size};
    const portion *hidden = portions_find_overlap(search->encrypted, &whole);
    if (!hidden || hidden->to - hidden->from < text.size)
        search_value(search, &(value){field, index, .view.text = text});
}

/* False if no secret starts in the bytes [from, to) of the body. Ask in the order of the text. */
static bool may_hold_secret(search *search, const value *body, size_t from, size_t to)
{
    if (to - from < SECRET_MINIMUM_SIZE)
        return false;
    if (search->incomplete || (!body->is_plain && view_has_escapes(slice_range(body->view.text, from, to))))
        return true;
    if (search->next_secret < from && search->lookout_work) {
        needle_cursor cursor = {.at = from};
        if (needles_find(&search->needles, body->view.text, &cursor, &search->lookout_work))
            search->next_secret = cursor.at;
        else
            search->next_secret = search->lookout_work ? SIZE_MAX : 0;
    }
    return search->next_secret < to;
}

/* Ask in the order of the text. */
static bool is_hidden(search *search, const json_node *node)
{
    portion start = {FIELD_BODY, PROTECT_ENCRYPT, 0, node->from, node->to};
    for (; search->next_hidden < search->encrypted->count; search->next_hidden++) {
        int order = portion_compare(&search->encrypted->items[search->next_hidden], &start);
        if (order >= 0)
            return order == 0;
    }
    return false;
}

static void search_node(search *search, const value *body, const json_node *node)
{
    if (node->type < JSON_ARRAY) {
        value scalar = selection_scalar(search->selection, body, node);
        search_value(search, &scalar);
    }
    JSON_FOR_EACH(child, node) {
        if (body->is_plain && search->next_secret >= child->to)
            continue;
        if (may_hold_secret(search, body, child->name_from, child->name_to)) {
            value name = selection_name(search->selection, body, node, child);
            search_value(search, &name);
        }
        if (may_hold_secret(search, body, child->from, child->to) && !is_hidden(search, child))
            search_node(search, body, child);
    }
}

static void search_message(search *search, const value *body)
{
    const message *subject = search->selection->subject;
    const content *content = search->selection->content;
    for (field_kind field = FIELD_AUTHORITY; field <= FIELD_QUERY && subject->status == 0; field++)
        search_field(search, field, 0);
    for (uint32_t i = 0; i < subject->header_count; i++)
        search_field(search, FIELD_HEADER, i);
    search->lookout_work = SPARE_WORK + WORK_PER_BYTE * body->view.text.size;
    if (content->json.count && !is_hidden(search, content->json.nodes))
        search_node(search, body, content->json.nodes);
    for (uint32_t i = 0; content->kind == CONTENT_MULTIPART && i < content->part_count; i++) {
        if (selection_is_binary_part(search->selection, i))
            search_field(search, FIELD_PART, i);
        search_field(search, FIELD_PART_ID, i);
    }
}

/* Makes needles of the secrets, and drops from the list those that it has twice. */
static void load(search *search, secret_list *secrets)
{
    size_t kept = 0;
    for (size_t i = 0; i < secrets->count; i++) {
        slice secret = secrets->items[i];
        if (secret.size < SECRET_MINIMUM_SIZE)
            continue;
        size_t before = search->needles.count;
        search->work += WORK_PER_BYTE * secret.size;
        bool added = needles_add(&search->needles, secret, &search->work);
        search->incomplete |= !added;
        if (!added || search->needles.count > before)
            secrets->items[kept++] = secret;
    }
    secrets->count = kept;
}

static bool repeats(const mark *later, const mark *earlier)
{
    return earlier->portion.protection == PROTECT_ENCRYPT && later->node == earlier->node &&
           later->portion.to == earlier->portion.to &&
           portion_compare(&later->portion, &earlier->portion) == 0;
}

void selection_spread_secrets(selection *selection, const portion_list *encrypted, secret_list *secrets)
{
    value body = selection_body(selection);
    arena *working = selection->arena;
    selection->arena = selection->lasting ? selection->lasting : working;
    for (size_t i = 0; i < selection->mark_count; i++) {
        const mark *each = &selection->marks[i];
        const json_node *whole = each->node && each->node->from == each->portion.from ? each->node : NULL;
        /* Several rules often pick the same value, one after the other. */
        if (each->portion.protection == PROTECT_ENCRYPT && !(i && repeats(each, each - 1)))
            collect(selection, &body, &each->portion, whole, secrets);
    }
    selection->arena = working;
    if (secrets->count == 0)
        return;
    search search = {.selection = selection, .encrypted = encrypted, .work = SPARE_WORK};
    if (!needles_init(&search.needles, NEEDLES_EXACT, secrets->count, selection->arena)) {
        selection->failed = true;
        return;
    }
    load(&search, secrets);
    search_message(&search, &body);
}
