#include "checks.h"

#include "prins/patch.h"

static json_document scan(pair *p, const char *text)
{
    json_document document;
    pair_require(json_scan(quoted(p->arena, text), JSON_DEFAULT_LIMITS, p->arena, &document, &p->fault));
    return document;
}

/* The result, or the fault's detail. */
static slice patched(pair *p, const char *original, const char *operations)
{
    json_document document = scan(p, original);
    json_document patch = scan(p, arena_format(p->arena, "[%s]", operations));
    patch_target target = {p->arena, &p->fault, .depth_limit = 4, .work_left = 4000};
    assert_done(p, patch_open(&target, &document));
    JSON_FOR_EACH(node, patch.nodes) {
        patch_operation operation;
        if (!patch_read_operation(&patch, node, p->arena, &operation, &p->fault) ||
            !patch_apply(&target, &operation))
            return slice_of(p->fault.detail);
    }
    buffer out = buffer_in(p->arena);
    patch_write(target.root, &out);
    return buffer_slice(&out);
}

#define NOWHERE "its pointer leads nowhere"
#define DOUBLE "{'op':'copy','from':'/a','path':'/a/-'}"

static void operations_follow_rfc_6902(void **state)
{
    pair *p = *state;
    static const char *const CASES[][3] = {
        {"{'a':1.0}", "{'op':'add','path':'/b~1~0\\'','value':1e3}", "{'a':1.0,'b/~\\'':1e3}"},
        {"{'\\u0061':1,'b':2}", "{'op':'add','path':'/a','value':[]}", "{'\\u0061':[],'b':2}"},
        {"[1,2]", "{'op':'add','path':'/1','value':3},{'op':'add','path':'/-','value':4}", "[1,3,2,4]"},
        {"{}", "{'op':'add','path':'/','value':null}", "{'':null}"},
        {"[1]", "{'op':'add','path':'/2','value':3}", NOWHERE},
        {"[1,2]", "{'op':'add','path':'/01','value':3}", NOWHERE},
        {"{}", "{'op':'add','path':'/a/b','value':3}", NOWHERE},
        {"{'a':1}", "{'op':'add','path':'/a/b','value':3}", NOWHERE},
        {"{}", "{'op':'add','path':'/a~','value':3}", NOWHERE},
        {"{'a':[1,2],'b':3}", "{'op':'remove','path':'/a/0'},{'op':'remove','path':'/b'}", "{'a':[2]}"},
        {"[1]", "{'op':'remove','path':'/-'}", NOWHERE},
        {"[1,2]", "{'op':'replace','path':'/0','value':'x'}", "['x',2]"},
        {"{}", "{'op':'replace','path':'/a','value':1}", NOWHERE},
        {"[1,2,3]", "{'op':'move','from':'/0','path':'/2'}", "[2,3,1]"},
        {"{'a':{}}", "{'op':'move','from':'/a','path':'/ab'}", "{'ab':{}}"},
        {"{'a':{}}", "{'op':'move','from':'/a','path':'/a/b'}", "it moves a value into itself"},
        {"{'a':[1]}", "{'op':'copy','from':'/a','path':'/b'},{'op':'remove','path':'/a/0'}",
         "{'a':[],'b':[1]}"},
        {"{'a':10,'b':['A']}", "{'op':'test','path':'','value':{'b':['\\u0041'],'a':1e1}}",
         "{'a':10,'b':['A']}"},
        {"{'a':1}", "{'op':'test','path':'/a','value':'1'}", "its test fails"},
        {"[{'a':1}]", "{'op':'test','path':'/0','value':{'b':1}}", "its test fails"},
        {"{}", "{'op':'merge','path':'/a'}", "its op is not one of RFC 6902"},
        {"{}", "{'op':'add','path':'/a'}", "it lacks its path, from or value"},
        {"{}", "{'op':'copy','path':'/a'}", "it lacks its path, from or value"},
        {"{'a':[]}", DOUBLE "," DOUBLE "," DOUBLE "," DOUBLE, "its result is too deep or too large"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_slice(patched(p, CASES[i][0], CASES[i][1]), quoted(p->arena, CASES[i][2]).data);
}

static void copies_are_paid_for(void **state)
{
    pair *p = *state;
    const char *original = arena_format(p->arena, "['%03000d']", 0);
    assert_true(patched(p, original, "{'op':'copy','from':'/0','path':'/-'}").size > 6000);
    assert_slice(
        patched(p, original, "{'op':'copy','from':'/0','path':'/-'},{'op':'copy','from':'/0','path':'/-'}"),
        "its result is too deep or too large");
}

int main(void)
{
    const struct CMUnitTest tests[] = {PAIR_TEST(operations_follow_rfc_6902), PAIR_TEST(copies_are_paid_for)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
