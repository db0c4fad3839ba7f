#include "tools/recording.h"

#include <errno.h>
#include <fts.h>
#include <sys/stat.h>

#include "document/document.h"
#include "tools/har.h"
#include "tools/splitter.h"

enum {
    CHUNK_SIZE = 65536,
    MOST_REPORTED_DEFECTS = 20
};

static bool fail_to_read(const char *name, fault *fault)
{
    return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot read %s: %s", name, strerror(errno));
}

static void close_file(void *file)
{
    fclose(file);
}

static bool is_wide(slice start)
{
    return slice_starts_with(start, SLICE("\xff\xfe")) || slice_starts_with(start, SLICE("\xfe\xff")) ||
           slice_find_byte(slice_range(start, 0, 2), '\0') != SLICE_NOT_FOUND;
}

static bool check_is_text(slice start, const char *name, fault *fault)
{
    static const slice CAPTURES[] = {SLICE_INIT("\xd4\xc3\xb2\xa1"), SLICE_INIT("\xa1\xb2\xc3\xd4"),
                                     SLICE_INIT("\x4d\x3c\xb2\xa1"), SLICE_INIT("\x0a\x0d\x0d\x0a")};
    for (size_t i = 0; i < COUNT_OF(CAPTURES); i++)
        if (slice_starts_with(start, CAPTURES[i]))
            return FAIL(fault, REASON_INVALID_DOCUMENT,
                        "%s is a packet capture: convert it to JSON Lines, as docs/policy-tools.md shows",
                        name);
    return !slice_starts_with(start, SLICE("\x1f\x8b")) ||
           FAIL(fault, REASON_INVALID_DOCUMENT, "%s is compressed: pipe it through zcat, and give -", name);
}

/* UTF-16, as PowerShell writes it, is the one form that is held in memory whole. */
static bool copy_stream(FILE *from, slice start, const recording_file *to, arena *scratch, fault *fault)
{
    buffer held = buffer_in(scratch);
    buffer_append(&held, start);
    for (char *at; (at = buffer_reserve(&held, CHUNK_SIZE)) && !feof(from) && !ferror(from);) {
        held.size += fread(at, 1, CHUNK_SIZE, from);
        if (is_wide(start))
            continue;
        if (fwrite(held.data, 1, held.size, to->copy) != held.size)
            break;
        held.size = 0;
    }
    if (ferror(from))
        return fail_to_read(to->name, fault);
    slice rest;
    if (!buffer_finish(&held, &rest, fault) ||
        (is_wide(start) && !document_decode(rest, to->name, scratch, &rest, fault)))
        return false;
    return (fwrite(rest.data, 1, rest.size, to->copy) == rest.size && fflush(to->copy) == 0 &&
            !ferror(to->copy)) ||
           FAIL(fault, REASON_SYSTEM_FAILURE, "cannot keep a copy of %s: %s", to->name, strerror(errno));
}

static bool prepare(FILE *from, recording_file *file, arena *arena, fault *fault)
{
    char bytes[4];
    slice start = {bytes, fread(bytes, 1, sizeof(bytes), from)};
    struct stat status;
    if (ferror(from) || fstat(fileno(from), &status) != 0)
        return fail_to_read(file->name, fault);
    if (!check_is_text(start, file->name, fault))
        return false;
    if (from != stdin && S_ISREG(status.st_mode) && !is_wide(start))
        return true;
    file->copy = tmpfile();
    if (!file->copy)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot make a temporary file: %s", strerror(errno));
    if (!arena_defer(arena, close_file, file->copy))
        return FAIL_MEMORY(fault);
    struct arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    bool done = scratch ? copy_stream(from, start, file, scratch, fault) : FAIL_MEMORY(fault);
    arena_destroy(scratch);
    return done;
}

static bool add_file(recording *recording, const char *path, arena *arena, fault *fault)
{
    bool is_input = strcmp(path, "-") == 0;
    recording_file file = {is_input ? "stdin" : arena_copy(arena, slice_of(path))};
    recording_file *files =
        arena_reserve(arena, recording->files, recording->count, &recording->capacity, sizeof(file));
    if (!files || !file.name)
        return FAIL_MEMORY(fault);
    recording->files = files;
    FILE *from = is_input ? stdin : fopen(path, "rbe");
    if (!from)
        return fail_to_read(path, fault);
    bool done = prepare(from, &file, arena, fault);
    if (!is_input)
        fclose(from);
    if (done)
        files[recording->count++] = file;
    return done;
}

static bool is_recording_name(slice name)
{
    return slice_ends_with_caseless(name, SLICE(".jsonl")) ||
           slice_ends_with_caseless(name, SLICE(".ndjson")) ||
           slice_ends_with_caseless(name, SLICE(".har")) || slice_ends_with_caseless(name, SLICE(".json"));
}

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

bool recording_add(recording *recording, const char *path, arena *arena, fault *fault)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return add_file(recording, path, arena, fault);
    FTS *tree = fts_open((char *const[]){(char *)path, NULL}, FTS_LOGICAL, by_name);
    if (!tree)
        return fail_to_read(path, fault);
    size_t before = recording->count;
    bool done = true;
    for (FTSENT *entry; done && (entry = fts_read(tree));) {
        if (entry->fts_level > 0 && entry->fts_name[0] == '.')
            fts_set(tree, entry, FTS_SKIP);
        else if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR)
            done = FAIL(fault, REASON_SYSTEM_FAILURE, "cannot read %s: %s", entry->fts_path,
                        strerror(entry->fts_errno));
        else if ((entry->fts_info == FTS_F || entry->fts_info == FTS_SLNONE) &&
                 is_recording_name(slice_of(entry->fts_name)))
            done = add_file(recording, entry->fts_path, arena, fault);
    }
    fts_close(tree);
    return done && (recording->count > before || FAIL(fault, REASON_INVALID_DOCUMENT,
                                                      "%s has no .jsonl, .ndjson, .har or .json file", path));
}

typedef struct {
    recording *recording;
    bool quiet;
    recording_visitor *visit;
    void *context;
    const char *name;
    splitter splitter;
} player;

static void report_defect(player *play, const char *defect)
{
    if (play->recording->defects++ < MOST_REPORTED_DEFECTS && !play->quiet)
        fprintf(stderr, "sepp: %s:%zu: %s\n", play->name, play->splitter.record_line, defect);
}

static void play_record(player *play)
{
    recorded_exchange exchange = {
        .file = play->name, .line = play->splitter.record_line, .arena = arena_create(ARENA_UNLIMITED, NULL)};
    fault fault = {REASON_OUT_OF_MEMORY, "out of memory"};
    if (!exchange.arena ||
        !har_or_sample_read(buffer_slice(&play->splitter.record), exchange.arena, &exchange.sample, &fault) ||
        !play->visit(play->context, &exchange, &fault))
        report_defect(play, fault.detail);
    arena_destroy(exchange.arena);
}

static bool play_stream(player *play, FILE *from, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    if (!arena)
        return FAIL_MEMORY(fault);
    play->splitter = splitter_in(arena);
    char chunk[CHUNK_SIZE];
    while (!feof(from) && !ferror(from)) {
        slice input = {chunk, fread(chunk, 1, sizeof(chunk), from)};
        for (split_result result; (result = splitter_feed(&play->splitter, &input)) != SPLIT_MORE;) {
            if (result == SPLIT_RECORD)
                play_record(play);
            else
                report_defect(play, play->splitter.defect);
        }
    }
    bool done = !ferror(from) || fail_to_read(play->name, fault);
    if (done && !splitter_finish(&play->splitter))
        report_defect(play, play->splitter.defect);
    arena_destroy(arena);
    return done;
}

bool recording_play(recording *recording, bool quiet, recording_visitor *visit, void *context, fault *fault)
{
    recording->defects = 0;
    bool done = true;
    for (size_t i = 0; done && i < recording->count; i++) {
        const recording_file *file = &recording->files[i];
        FILE *from = file->copy ? file->copy : fopen(file->name, "rbe");
        if (!from)
            return fail_to_read(file->name, fault);
        done = fseek(from, 0, SEEK_SET) == 0
                   ? play_stream(&(player){recording, quiet, visit, context, file->name}, from, fault)
                   : fail_to_read(file->name, fault);
        if (!file->copy)
            fclose(from);
    }
    return done;
}
