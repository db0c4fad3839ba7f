/* Gives a view its allow-list of operations: a draft, the stored one, or else the default. */
#include "catalog/builder.h"
#include "catalog/catalog.h"
#include "screen/operations.h"

static void release_list(void *list)
{
    operation_list_release(list);
}

static const store_revision *find_document(const view_recipe *recipe)
{
    if (recipe->draft && strcmp(recipe->draft->kind, KIND_ALLOW_LIST) == 0)
        return recipe->draft->deleted ? NULL : recipe->draft;
    for (size_t i = 0; i < recipe->stored.count; i++) {
        const store_revision *document = recipe->stored.items[i];
        if (strcmp(document->kind, KIND_ALLOW_LIST) == 0 && strcmp(document->id, ALLOW_LIST_ID) == 0)
            return document;
    }
    return NULL;
}

static operation_list *parse(const view_recipe *recipe, slice text, fault *fault)
{
    for (size_t i = 0; i < COUNT_OF(recipe->donors); i++) {
        const allow_list_entry *known = recipe->donors[i] ? &recipe->donors[i]->allow_list : NULL;
        if (known && !known->defect && slice_equal(known->text, text))
            return operation_list_retain(known->operations);
    }
    return operation_list_parse(text, ALLOW_LIST_ID, fault);
}

bool view_add_allow_list(policy_view *view, const view_recipe *recipe, fault *fault)
{
    const store_revision *document = find_document(recipe);
    allow_list_entry *entry = &view->allow_list;
    slice text = document ? document->text : operation_list_default_text();
    entry->text = (slice){arena_copy(view->arena, text), text.size};
    if (!entry->text.data)
        return FAIL_MEMORY(fault);
    entry->operations = parse(recipe, text, fault);
    if (!entry->operations && document && document != recipe->draft &&
        fault->reason != REASON_OUT_OF_MEMORY) {
        entry->defect = arena_copy(view->arena, slice_of(fault->detail));
        if (!entry->defect)
            return FAIL_MEMORY(fault);
        entry->operations = operation_list_parse(SLICE("{operations: []}"), ALLOW_LIST_ID, fault);
    }
    return entry->operations &&
           (arena_defer(view->arena, release_list, entry->operations) || FAIL_MEMORY(fault));
}
