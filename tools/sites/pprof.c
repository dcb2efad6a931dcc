/* The field numbers are those of pprof's profile.proto. A repeated field's items may lie between
 * others, so each string, function and location is written when it is first met. */
#include "sites/pprof.h"

#include "dump/names.h"
#include "dump/title.h"
#include "os/system.h"
#include "page/plain.h"
#include "sites/numbering.h"
#include "sites/protobuf.h"
#include "sites/ranking.h"

/* clang-format off */
enum { PROFILE_SAMPLE_TYPE = 1, PROFILE_SAMPLE, PROFILE_MAPPING, PROFILE_LOCATION, PROFILE_FUNCTION,
       PROFILE_STRING, PROFILE_DROP_FRAMES, PROFILE_TIME = 9, PROFILE_PERIOD_TYPE = 11, PROFILE_PERIOD,
       PROFILE_COMMENT, PROFILE_DEFAULT_TYPE };
enum { TYPE_NAME = 1, TYPE_UNIT };
enum { SAMPLE_LOCATIONS = 1, SAMPLE_VALUES };
enum { MAPPING_ID = 1, MAPPING_START, MAPPING_LIMIT, MAPPING_FILE = 5, MAPPING_BUILD_ID,
       MAPPING_HAS_FUNCTIONS, MAPPING_HAS_FILES, MAPPING_HAS_LINES, MAPPING_HAS_INLINING };
enum { LOCATION_ID = 1, LOCATION_MAPPING, LOCATION_ADDRESS, LOCATION_LINE };
enum { LINE_FUNCTION = 1, LINE_NUMBER };
enum { FUNCTION_ID = 1, FUNCTION_NAME, FUNCTION_SYSTEM_NAME, FUNCTION_FILE };
/* clang-format on */

struct profile {
    struct site_namer namer;
    struct numbering strings;
    struct numbering functions;
    struct numbering locations;
    byte_array bytes;
};

/* The first must be the empty one, which is 0. */
static size_t string_number(struct profile *profile, const char *text)
{
    size_t number = 0;
    if (numbering_add(&profile->strings, text, strlen(text), &number)) {
        char *const plain = plain_text(text, SIZE_MAX);
        protobuf_bytes(&profile->bytes, PROFILE_STRING, plain, strlen(plain));
        free(plain);
    }
    return number - 1;
}

static void put_type(struct profile *profile, unsigned field, const char *name, const char *unit)
{
    byte_array type = {0};
    protobuf_number(&type, TYPE_NAME, string_number(profile, name));
    protobuf_number(&type, TYPE_UNIT, string_number(profile, unit));
    protobuf_nest(&profile->bytes, field, &type);
}

static size_t function_number(struct profile *profile, const struct place *place)
{
    const size_t name =
        string_number(profile, place->function != NULL ? place->function : place_text(place).text);
    const size_t key[] = {name, string_number(profile, place->file != NULL ? place->file : "")};
    size_t number = 0;
    if (numbering_add(&profile->functions, key, sizeof key, &number)) {
        byte_array function = {0};
        protobuf_number(&function, FUNCTION_ID, number);
        protobuf_number(&function, FUNCTION_NAME, name);
        /* With the two alike, pprof shortens a C++ name as its flags say. */
        protobuf_number(&function, FUNCTION_SYSTEM_NAME, name);
        protobuf_number(&function, FUNCTION_FILE, key[1]);
        protobuf_nest(&profile->bytes, PROFILE_FUNCTION, &function);
    }
    return number;
}

/* Frame 0 stands for the blocks that have no site. */
static size_t location_number(struct profile *profile, uint64_t frame)
{
    static const struct place nowhere = {.function = NO_SITE_NAME};
    size_t number = 0;
    if (!numbering_add(&profile->locations, &frame, sizeof frame, &number))
        return number;
    const struct dump *const dump = profile->namer.dump;
    const struct dump_module *const module = dump_module_of(dump, frame);
    byte_array location = {0};
    protobuf_number(&location, LOCATION_ID, number);
    if (module != NULL) {
        protobuf_number(&location, LOCATION_MAPPING, (size_t)(module - dump->modules) + 1);
        protobuf_number(&location, LOCATION_ADDRESS, frame - 1);
    }
    for (const struct place *place = frame != 0 ? namer_place(&profile->namer, frame) : &nowhere;
         place != NULL; place = place->inlined_into) {
        byte_array line = {0};
        protobuf_number(&line, LINE_FUNCTION, function_number(profile, place));
        protobuf_number(&line, LINE_NUMBER, place->line);
        protobuf_nest(&location, LOCATION_LINE, &line);
    }
    protobuf_nest(&profile->bytes, PROFILE_LOCATION, &location);
    return number;
}

static void put_sample(struct profile *profile, const struct site_total *total)
{
    const struct dump *const dump = profile->namer.dump;
    const struct dump_site *const site = &dump->sites[total->site];
    byte_array sample = {0}, packed = {0};
    for (size_t at = 0; at < larger(site->depth, 1); at++)
        bytes_add_number(&packed, location_number(profile, site->depth > 0 ? site->frames[at] : 0));
    protobuf_nest(&sample, SAMPLE_LOCATIONS, &packed);
    /* Where nothing was counted, the live blocks are all that is known to have been allocated. */
    const size_t values[] = {larger(total->allocations, total->blocks),
                             larger(total->allocated_bytes, total->requested_bytes), total->blocks,
                             total->requested_bytes, total->pinned_bytes};
    for (size_t at = 0; at < COUNT_OF(values); at++)
        bytes_add_number(&packed, smaller(values[at], INT64_MAX));
    protobuf_nest(&sample, SAMPLE_VALUES, &packed);
    protobuf_nest(&profile->bytes, PROFILE_SAMPLE, &sample);
}

/* It says that the names are complete, or pprof would look for the binary. */
static void put_mapping(struct profile *profile, const struct dump_module *module)
{
    char *const id = must_allocate(2 * module->build_id_bytes + 1, 1);
    for (size_t at = 0; at < module->build_id_bytes; at++)
        snprintf(id + 2 * at, sizeof "ff", "%02x", module->build_id[at]);
    byte_array mapping = {0};
    protobuf_number(&mapping, MAPPING_ID, (size_t)(module - profile->namer.dump->modules) + 1);
    protobuf_number(&mapping, MAPPING_START, module->start);
    protobuf_number(&mapping, MAPPING_LIMIT, module->end);
    protobuf_number(&mapping, MAPPING_FILE, string_number(profile, module->path));
    protobuf_number(&mapping, MAPPING_BUILD_ID, string_number(profile, id));
    for (unsigned field = MAPPING_HAS_FUNCTIONS; field <= MAPPING_HAS_INLINING; field++)
        protobuf_number(&mapping, field, true);
    protobuf_nest(&profile->bytes, PROFILE_MAPPING, &mapping);
    free(id);
}

/* pprof takes the first for the program. The kernel loads that below the libraries. */
static void put_mappings(struct profile *profile, const struct dump *dump)
{
    size_t program = 0;
    for (size_t at = 1; at < dump->module_count; at++)
        if (dump->modules[at].start < dump->modules[program].start)
            program = at;
    for (size_t at = 0; at < dump->module_count; at++)
        put_mapping(profile, &dump->modules[(program + at) % dump->module_count]);
}

static void put_heading(struct profile *profile, const struct dump *dump)
{
    byte_array *const bytes = &profile->bytes;
    string_number(profile, "");
    put_type(profile, PROFILE_SAMPLE_TYPE, "alloc_objects", "count");
    put_type(profile, PROFILE_SAMPLE_TYPE, "alloc_space", "bytes");
    put_type(profile, PROFILE_SAMPLE_TYPE, "inuse_objects", "count");
    put_type(profile, PROFILE_SAMPLE_TYPE, "inuse_space", "bytes");
    put_type(profile, PROFILE_SAMPLE_TYPE, "pinned_space", "bytes");
    protobuf_number(bytes, PROFILE_DEFAULT_TYPE, string_number(profile, "inuse_space"));
    /* Or this one function would be the top of every C++ program. */
    protobuf_number(bytes, PROFILE_DROP_FRAMES, string_number(profile, "operator new.*|_Zn[wa].*"));
    put_type(profile, PROFILE_PERIOD_TYPE, "space", "bytes");
    protobuf_number(bytes, PROFILE_PERIOD, larger(dump->sample_bytes, 1));
    protobuf_number(bytes, PROFILE_TIME, dump->facts.value[FACT_TIME] * SECOND_NANOSECONDS);
    if (dump->sample_bytes != 0)
        protobuf_number(bytes, PROFILE_COMMENT, string_number(profile, sampling_text(dump).text));
}

void pprof_write(FILE *out, const struct dump *dump)
{
    struct profile profile = {.namer = namer_open(dump)};
    struct site_totals totals = site_totals_ever(dump);
    ranking_choose(&profile.namer, &totals, BY_LIVE_BYTES, 0);
    put_heading(&profile, dump);
    put_mappings(&profile, dump);
    for (size_t at = 0; at < totals.count; at++)
        put_sample(&profile, &totals.sites[at]);
    protobuf_write_gzip(out, &profile.bytes);

    free(profile.bytes.items);
    numbering_free(&profile.strings);
    numbering_free(&profile.functions);
    numbering_free(&profile.locations);
    free(totals.sites);
    namer_close(&profile.namer);
}
