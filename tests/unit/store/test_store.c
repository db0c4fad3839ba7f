#include <ftw.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/file.h"
#include "store/postgres_session.h"
#include "store/store.h"
#include "unit.h"

typedef struct {
    arena *arena;
    loop *loop;
    char folder[64];
    const char *file;
    store *store;
    unsigned changes;
    fault fault;
} fixture;

typedef struct {
    store_write write;
    fixture *fixture;
    uint64_t expected;
    bool finished;
    reason outcome;
} attempt;

static void count_change(void *data)
{
    ((fixture *)data)->changes++;
}

static store *open_store(fixture *f)
{
    return store_open(f->loop, &(store_settings){f->folder, NULL, count_change, f}, &f->fault);
}

static void close_store(fixture *f)
{
    store_close(f->store);
    f->store = NULL;
}

static int set_up(void **state)
{
    static fixture f;
    f = (fixture){.arena = arena_create(ARENA_UNLIMITED, NULL), .folder = "/tmp/sepp-store-XXXXXX"};
    *state = &f;
    f.loop = loop_create(&f.fault);
    if (!f.arena || !f.loop || !mkdtemp(f.folder))
        return -1;
    f.file = arena_format(f.arena, "%s/store.db", f.folder);
    f.store = open_store(&f);
    return f.store ? 0 : -1;
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int type,
                        UNUSED struct FTW *walk)
{
    return remove(path);
}

static int tear_down(void **state)
{
    fixture *f = *state;
    close_store(f);
    loop_destroy(f->loop);
    arena_destroy(f->arena);
    return nftw(f->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static void on_done(store_write *write, const fault *failure)
{
    attempt *made = CONTAINER_OF(write, attempt, write);
    made->finished = true;
    made->outcome = failure ? failure->reason : REASON_NONE;
    loop_stop(made->fixture->loop);
}

static bool is_at_expected(const store_write *write, uint64_t current)
{
    return CONTAINER_OF(write, attempt, write)->expected == current;
}

/* A NULL `text` deletes. */
static attempt *submit(fixture *f, const char *kind, const char *id, const char *text)
{
    attempt *made = ARENA_NEW(f->arena, attempt);
    made->fixture = f;
    made->write.change = (store_revision){0, kind, id, !text, slice_of(text), 0, "admin", "127.0.0.1"};
    made->write.done = on_done;
    store_submit(f->store, &made->write);
    assert_false(made->finished);
    return made;
}

static reason await(attempt *made)
{
    while (!made->finished)
        loop_run(made->fixture->loop);
    return made->outcome;
}

static void put(fixture *f, const char *kind, const char *id, const char *text)
{
    assert_int_equal(await(submit(f, kind, id, text)), REASON_NONE);
}

static void documents_outlast_the_process_sorted_by_kind_and_id(void **state)
{
    fixture *f = *state;
    put(f, "policy", "b", "first");
    put(f, "policy", "a", "");
    put(f, "grant", "b", "another kind");
    put(f, "policy", "gone", "soon");
    put(f, "policy", "b", "second");
    put(f, "policy", "gone", NULL);
    assert_int_equal(f->changes, 6);
    close_store(f);
    f->store = open_store(f);
    store_documents all = store_list(f->store);
    assert_int_equal(all.count, 3);
    assert_slice(all.items[0]->text, "another kind");
    assert_slice(all.items[1]->text, "");
    assert_slice(all.items[2]->text, "second");
    assert_int_equal(all.items[2]->number, 5);
    assert_null(store_get(f->store, "policy", "gone"));
    assert_int_equal(store_describe(f->store).revision, 6);
}

static void text_stays_text(void **state)
{
    fixture *f = *state;
    const char *id = "x'); DROP TABLE revisions; --";
    slice bytes = SLICE("\xff\xfe'\0a\0");
    attempt *made = submit(f, "policy", id, "");
    made->write.change.text = bytes;
    assert_int_equal(await(made), REASON_NONE);
    close_store(f);
    f->store = open_store(f);
    assert_true(slice_equal(store_get(f->store, "policy", id)->text, bytes));
}

static void history_is_filtered_and_paged_newest_first(void **state)
{
    fixture *f = *state;
    put(f, "policy", "a", "one");
    put(f, "policy", "b", "other");
    put(f, "policy", "a", "two");
    put(f, "policy", "a", NULL);
    revision_list found = {0};
    assert_true(store_history(f->store, &(store_query){"policy", "a", 0, 2}, f->arena, &found, &f->fault));
    assert_true(
        store_history(f->store, &(store_query){"policy", "a", 3, 2, true}, f->arena, &found, &f->fault));
    assert_int_equal(found.count, 3);
    assert_true(found.items[0].deleted);
    assert_int_equal(found.items[1].number, 3);
    assert_slice(found.items[1].text, "");
    assert_slice(found.items[2].text, "one");
    assert_string_equal(found.items[2].address, "127.0.0.1");
}

static void a_condition_is_judged_when_the_write_takes_its_turn(void **state)
{
    fixture *f = *state;
    put(f, "policy", "a", "one");
    attempt *rivals[] = {submit(f, "policy", "a", "two"), submit(f, "policy", "a", "three")};
    for (size_t i = 0; i < COUNT_OF(rivals); i++) {
        rivals[i]->write.holds = is_at_expected;
        rivals[i]->expected = 1;
    }
    assert_int_equal(await(rivals[0]), REASON_NONE);
    assert_int_equal(await(rivals[1]), REASON_PRECONDITION);
    assert_int_equal(await(submit(f, "policy", "absent", NULL)), REASON_NOT_FOUND);
    assert_slice(store_get(f->store, "policy", "a")->text, "two");
    assert_int_equal(f->changes, 2);
}

static void closing_fails_the_writes_that_wait(void **state)
{
    fixture *f = *state;
    attempt *made = submit(f, "policy", "a", "one");
    close_store(f);
    assert_true(made->finished);
    assert_int_equal(made->outcome, REASON_STORE_UNAVAILABLE);
}

static void a_folder_serves_one_store_at_a_time(void **state)
{
    fixture *f = *state;
    assert_null(open_store(f));
    assert_fault(&f->fault, REASON_STORE_UNAVAILABLE, "in use by another process");
}

static slice read_store_file(fixture *f)
{
    slice bytes = {0};
    assert_true(file_read(f->file, f->arena, &bytes, &f->fault));
    return bytes;
}

static void assert_refused_untouched(fixture *f, const char *complaint)
{
    slice before = read_store_file(f);
    assert_null(open_store(f));
    assert_fault(&f->fault, REASON_STORE_UNAVAILABLE, complaint);
    assert_true(slice_equal(before, read_store_file(f)));
}

static void alter(fixture *f, const char *sql)
{
    sqlite3 *database;
    assert_int_equal(sqlite3_open(f->file, &database), SQLITE_OK);
    assert_int_equal(sqlite3_exec(database, sql, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(database);
}

static void newer_and_foreign_files_are_left_alone(void **state)
{
    fixture *f = *state;
    close_store(f);
    alter(f, "PRAGMA user_version = 2");
    assert_refused_untouched(f, "format 2, from a newer version");
    alter(f, "PRAGMA application_id = 0; PRAGMA journal_mode = WAL");
    assert_refused_untouched(f, "not a store of this program");
}

static void damaged_files_are_left_alone(void **state)
{
    fixture *f = *state;
    put(f, "policy", "a", "one");
    close_store(f);
    slice sound = read_store_file(f);
    char *scribbled = arena_copy(f->arena, sound);
    memset(scribbled + sound.size / 2, 0xff, 100);
    const slice damaged[] = {
        {scribbled, sound.size}, slice_range(sound, 0, sound.size / 2), SLICE("x"), SLICE("not a database")};
    for (size_t i = 0; i < COUNT_OF(damaged); i++) {
        assert_true(file_write(f->file, damaged[i], 0600, &f->fault));
        assert_refused_untouched(f, "store.db");
    }
}

static void a_malformed_uri_is_refused_without_being_quoted(UNUSED void **state)
{
    const char *const malformed[] = {"postgresql://u:secret%zz@127.0.0.1/d",
                                     "postgresql://u:a@secret@127.0.0.1/d",
                                     "postgresql://u:secret/a@127.0.0.1/d"};
    fault fault;
    for (size_t i = 0; i < COUNT_OF(malformed); i++) {
        assert_false(postgres_check_uri(malformed[i], &fault));
        assert_null(strstr(fault.detail, "secret"));
    }
    assert_true(postgres_check_uri("postgresql://u:a%40secret@127.0.0.1/d?sslmode=require", &fault));
}

#define STORE_TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        STORE_TEST(documents_outlast_the_process_sorted_by_kind_and_id),
        STORE_TEST(text_stays_text),
        STORE_TEST(history_is_filtered_and_paged_newest_first),
        STORE_TEST(a_condition_is_judged_when_the_write_takes_its_turn),
        STORE_TEST(closing_fails_the_writes_that_wait),
        STORE_TEST(a_folder_serves_one_store_at_a_time),
        STORE_TEST(newer_and_foreign_files_are_left_alone),
        STORE_TEST(damaged_files_are_left_alone),
        cmocka_unit_test(a_malformed_uri_is_refused_without_being_quoted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
