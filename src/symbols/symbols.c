#include "symbols/symbols.h"

#include "os/report.h"
#include "symbols/addr2line.h"
#include "symbols/elf_file.h"

#include <errno.h>
#include <string.h>

#define BUCKET_BITS 15

struct lookup {
    struct place place;
    struct known_binary *binary;
    struct lookup *next_in_bucket;
    struct lookup *next_pending;
    bool pending;
};

struct known_binary {
    struct binary binary;
    const char *file; /* where it is read */
    struct known_binary *next;
    struct lookup *pending;
    size_t pending_count;
    bool missed;
    bool addr2line_failed;
};

struct symbols {
    struct scratch scratch; /* holds this struct too */
    struct known_binary *binaries;
    struct symbolizer symbolizer;
    bool sought_symbolizer;
    struct lookup *buckets[1 << BUCKET_BITS];
};

/* The pending places of one binary, by offset. */
struct batch {
    struct scratch *scratch;
    struct place **places;
    size_t count;
};

struct symbols *symbols_open(void)
{
    struct scratch scratch = {0};
    struct symbols *const symbols = scratch_take(&scratch, sizeof *symbols);
    if (symbols != NULL)
        symbols->scratch = scratch;
    return symbols;
}

void symbols_close(struct symbols *symbols)
{
    if (symbols != NULL)
        scratch_release(&(struct scratch){symbols->scratch.newest});
}

static bool has_build_id(const struct binary *binary, const uint8_t *id, size_t size)
{
    return binary->build_id_size == size && (size == 0 || memcmp(binary->build_id, id, size) == 0);
}

static bool is_same(const struct binary *one, const struct binary *other)
{
    if (one->path == NULL || other->path == NULL)
        return one->path == other->path;
    return has_build_id(one, other->build_id, other->build_id_size) &&
           strcmp(one->path, other->path) == 0;
}

static struct known_binary *know_binary(struct symbols *symbols, const struct binary *binary)
{
    for (struct known_binary *known = symbols->binaries; known != NULL; known = known->next)
        if (is_same(&known->binary, binary))
            return known;
    struct scratch *const scratch = &symbols->scratch;
    struct known_binary *const known = scratch_take(scratch, sizeof *known);
    if (known == NULL)
        return NULL;
    if (binary->path != NULL) {
        known->binary = (struct binary){
            scratch_copy(scratch, binary->path, strlen(binary->path)),
            scratch_copy(scratch, binary->build_id, binary->build_id_size), binary->build_id_size};
        if (known->binary.path == NULL || known->binary.build_id == NULL)
            return NULL;
    }
    /* The vDSO has a name but no file. */
    if (binary->path != NULL && strchr(binary->path, '/') != NULL)
        known->file = known->binary.path;
    known->next = symbols->binaries;
    symbols->binaries = known;
    return known;
}

static struct lookup *look_up(struct symbols *symbols, const struct binary *binary, uint64_t offset)
{
    if (symbols == NULL)
        return NULL;
    struct lookup **const bucket =
        &symbols->buckets[offset * UINT64_C(0x9e3779b97f4a7c15) >> (64 - BUCKET_BITS)];
    for (struct lookup *lookup = *bucket; lookup != NULL; lookup = lookup->next_in_bucket)
        if (lookup->place.offset == offset && is_same(&lookup->binary->binary, binary))
            return lookup;

    struct known_binary *const known = know_binary(symbols, binary);
    struct lookup *const lookup = scratch_take(&symbols->scratch, sizeof *lookup);
    if (known == NULL || lookup == NULL)
        return NULL;
    *lookup = (struct lookup){
        {.module = known->binary.path, .offset = offset}, known, *bucket, known->pending, true};
    known->pending = lookup;
    known->pending_count++;
    *bucket = lookup;
    return lookup;
}

/* Shell's sort, because qsort() allocates. */
static void sort_batch(const struct batch *batch)
{
    struct place **const places = batch->places;
    for (size_t gap = batch->count; gap > 1;) {
        gap = gap < 5 ? 1 : gap * 5 / 11;
        for (size_t next = gap; next < batch->count; next++) {
            struct place *const moving = places[next];
            size_t at = next;
            for (; at >= gap && places[at - gap]->offset > moving->offset; at -= gap)
                places[at] = places[at - gap];
            places[at] = moving;
        }
    }
}

static struct batch take_pending(struct scratch *scratch, struct known_binary *known)
{
    struct batch batch = {scratch, scratch_take(scratch, known->pending_count * sizeof(void *)), 0};
    for (; known->pending != NULL; known->pending = known->pending->next_pending) {
        known->pending->pending = false;
        if (batch.places != NULL)
            batch.places[batch.count++] = &known->pending->place;
    }
    known->pending_count = 0;
    sort_batch(&batch);
    return batch;
}

/* A function's return addresses lie after its first byte, up to and including its end. */
static void name_by_symbol(const struct elf_function *function, void *context)
{
    const struct batch *const batch = context;
    size_t first = places_up_to(batch->places, batch->count, function->start);
    const char *name = NULL;
    for (; first < batch->count; first++) {
        struct place *const place = batch->places[first];
        if (place->offset - function->start > function->size)
            break;
        if (name == NULL)
            name = scratch_copy(batch->scratch, function->name, strlen(function->name));
        if (place->function == NULL || place->function[0] == '_')
            place->function = name;
    }
}

/* False, after a warning, if the file is not the one that the process ran. */
static bool name_from_file(const struct known_binary *known, struct batch *batch)
{
    struct elf_file file;
    if (!elf_open(&file, known->file)) {
        report("cannot read %s: %s; showing offsets in it, not names", known->file,
               error_text(errno));
        return false;
    }
    const struct build_id id = elf_build_id(&file);
    const bool same = has_build_id(&known->binary, id.bytes, id.size);
    if (same)
        elf_each_function(&file, name_by_symbol, batch);
    else
        report("%s has been rebuilt since the program ran (its build id differs); showing offsets "
               "in it, not names",
               known->file);
    elf_close(&file);
    return same;
}

static bool find_symbolizer(struct symbols *symbols)
{
    if (!symbols->sought_symbolizer)
        symbols->symbolizer = symbolizer_find(&symbols->scratch);
    symbols->sought_symbolizer = true;
    return symbols->symbolizer.path != NULL;
}

static void name_pending(struct symbols *symbols, struct known_binary *known)
{
    struct batch batch = take_pending(&symbols->scratch, known);
    if (known->file == NULL)
        return;
    known->missed = known->missed || !name_from_file(known, &batch);
    if (known->missed || known->addr2line_failed || !find_symbolizer(symbols))
        return;
    known->addr2line_failed = !addr2line_name(&symbols->scratch, &symbols->symbolizer, known->file,
                                              batch.places, batch.count);
    if (known->addr2line_failed)
        report("%s failed on %s; showing no files and lines in it", symbols->symbolizer.path,
               known->file);
}

void symbols_use_file(struct symbols *symbols, const struct binary *binary, const char *file)
{
    struct known_binary *const known = symbols != NULL ? know_binary(symbols, binary) : NULL;
    if (known != NULL)
        known->file = scratch_copy(&symbols->scratch, file, strlen(file));
}

bool symbols_missed(const struct symbols *symbols, const struct binary *binary)
{
    for (const struct known_binary *known = symbols != NULL ? symbols->binaries : NULL;
         known != NULL; known = known->next)
        if (is_same(&known->binary, binary))
            return known->missed;
    return false;
}

void symbols_want(struct symbols *symbols, const struct binary *binary, uint64_t offset)
{
    look_up(symbols, binary, offset);
}

const struct place *symbols_find(struct symbols *symbols, const struct binary *binary,
                                 uint64_t offset)
{
    const struct lookup *const lookup = look_up(symbols, binary, offset);
    if (lookup == NULL)
        return NULL;
    if (lookup->pending) {
        const int saved_errno = errno;
        name_pending(symbols, lookup->binary);
        errno = saved_errno;
    }
    return &lookup->place;
}
