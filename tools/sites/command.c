/* `fitalloc sites`: which call sites hold the heap, and which fragment it. */
#include "support/command.h"
#include "dump/fault.h"
#include "os/file.h"
#include "os/parse.h"
#include "sites/folded.h"
#include "sites/massif.h"
#include "sites/pprof.h"
#include "sites/symbol_folders.h"
#include "support/allocate.h"
#include "support/arguments.h"
#include "support/message.h"
#include "support/output_file.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEFAULT_TOP 10

enum sites_flag {
    FLAG_BY,
    FLAG_TOP,
    FLAG_STACKS,
    FLAG_MERGE,
    FLAG_JSON,
    FLAG_FOLDED,
    FLAG_MASSIF,
    FLAG_PPROF,
    FLAG_OUTPUT,
    FLAG_SYMBOLS,
    FLAG_COUNT,
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_BY] = {.name = "by",
                 .argument = "MEASURE",
                 .help = "bytes, resident, blocks, pinned, allocations or allocated"},
    [FLAG_TOP] = {.name = "top",
                  .letter = 'n',
                  .argument = "N",
                  .help = "show N sites, or all for 0 (default 10; all in JSON)"},
    [FLAG_STACKS] = {.name = "stacks", .help = "show each site's whole call stack"},
    [FLAG_MERGE] = {.name = "merge",
                    .help = "add up the sites that share a headline in --stacks and --json too"},
    [FLAG_JSON] = {.name = "json", .help = "print JSON"},
    [FLAG_FOLDED] = {.name = "folded", .help = "print folded stacks, the input of flame graphs"},
    [FLAG_MASSIF] = {.name = "massif", .help = "print a file for ms_print, a snapshot per dump"},
    [FLAG_PPROF] = {.name = "pprof", .help = "write a heap profile for pprof"},
    [FLAG_OUTPUT] = {.name = "output",
                     .letter = 'o',
                     .argument = "FILE",
                     .help = "write --folded, --massif or --pprof to FILE"},
    [FLAG_SYMBOLS] = SYMBOLS_FLAG,
};

static const struct usage usage = {
    .name = "sites",
    .synopsis = "[--by MEASURE] [--top N] [--stacks] [--merge] [--json] DUMP\n"
                "--folded [--by MEASURE] [-o FILE] DUMP\n"
                "--massif [-o FILE] DUMP...\n"
                "--pprof -o FILE DUMP",
    .description = "Ranks the call sites of a dump by what they hold, by what they have allocated\n"
                   "so far, and by pinned bytes: the free memory that their blocks keep from\n"
                   "merging or being returned. The dump must come from a run with --sites or\n"
                   "--sample.",
    .flags = flags,
    .epilogue = "Example:\n"
                "  fitalloc run --sites --dump heap.dump -- ls\n"
                "  fitalloc sites --by pinned --stacks heap.dump",
};

struct request {
    bool given[FLAG_COUNT];
    struct ranking ranking;
    const char *output;
};

static enum site_measure argument_measure(const struct arguments *arguments)
{
    const struct slice value = slice_trim(slice_of(arguments->value));
    for (enum site_measure measure = 0; measure < SITE_MEASURES; measure++)
        if (slice_is(value, site_measure_words(measure).name))
            return measure;
    if (slice_is(value, "live"))
        return BY_LIVE_BYTES;
    argument_refuse(arguments,
                    "is not one of bytes, blocks, pinned, resident, allocations, allocated");
}

static void refuse_conflicts(const bool given[FLAG_COUNT])
{
    if (given[FLAG_OUTPUT] && !given[FLAG_FOLDED] && !given[FLAG_MASSIF] && !given[FLAG_PPROF])
        usage_error(&usage, "--output is for --folded, --massif and --pprof");
    for (enum sites_flag format = FLAG_FOLDED; format <= FLAG_PPROF; format++)
        for (enum sites_flag other = 0; given[format] && other < format; other++)
            if (given[other] && !(format == FLAG_FOLDED && other == FLAG_BY))
                usage_error(&usage, "--%s does not go with --%s", flags[other].name,
                            flags[format].name);
}

static struct request read_request(struct arguments *arguments)
{
    struct request request = {.output = "-"};
    while (arguments_next(arguments)) {
        request.given[arguments->flag] = true;
        if (arguments->flag == FLAG_BY)
            request.ranking.measure = argument_measure(arguments);
        else if (arguments->flag == FLAG_TOP)
            request.ranking.top = argument_count(arguments);
        else if (arguments->flag == FLAG_OUTPUT)
            request.output = arguments->value;
        else if (arguments->flag == FLAG_SYMBOLS)
            symbol_folders_add(arguments);
    }
    refuse_conflicts(request.given);
    if (request.given[FLAG_PPROF] && strcmp(request.output, "-") == 0 && isatty(STDOUT_FILENO))
        usage_error(&usage, "a profile is not text: say where to write it, with -o FILE");
    arguments_expect(arguments, 1, request.given[FLAG_MASSIF] ? INT_MAX : 1, "a dump");
    if (!request.given[FLAG_TOP] && !request.given[FLAG_JSON])
        request.ranking.top = DEFAULT_TOP;
    const bool is_text = !request.given[FLAG_JSON] && !request.given[FLAG_FOLDED];
    request.ranking.every_measure = is_text && !request.given[FLAG_BY];
    request.ranking.every_figure = request.given[FLAG_JSON];
    request.ranking.merged = request.given[FLAG_MERGE] || (is_text && !request.given[FLAG_STACKS]);
    request.ranking.stacks = request.given[FLAG_STACKS];
    return request;
}

static bool open_with_sites(struct dump *dump, const char *path, enum site_measure measure)
{
    if (!namer_open_dump(dump, path))
        return false;
    if (site_measure_is_ever(measure) && !dump->has_tallies) {
        complain("%s has no counts of allocations by site, as an older fitalloc wrote it; run the "
                 "program again",
                 dump->path);
        dump_close(dump);
        return false;
    }
    fault_warn(dump);
    return true;
}

static void write_ranking(FILE *out, const struct dump *dump, const struct request *request)
{
    struct site_namer namer = namer_open(dump);
    struct site_totals totals = ranking_totals(&namer, &request->ranking);
    if (request->given[FLAG_FOLDED])
        folded_write(out, &namer, &totals, request->ranking.measure);
    else if (request->given[FLAG_JSON])
        ranking_print_json(&namer, &totals, &request->ranking);
    else
        ranking_print(&namer, &totals, &request->ranking);
    namer_close(&namer);
    free(totals.sites);
}

/* The dump that the output would replace, or any other if there is none. */
static const char *input_at_risk(const struct dump *dumps, size_t count, const char *output)
{
    struct stat status;
    if (stat(output, &status) != 0)
        return dumps->path;
    const struct file_identity identity = {status.st_dev, status.st_ino};
    while (count > 1 && !file_is(dumps[count - 1].descriptor, &identity))
        count--;
    return dumps[count - 1].path;
}

static bool write_output(const struct dump *dumps, size_t count, const struct request *request)
{
    struct output_file file;
    if (!output_open(&file, request->output, input_at_risk(dumps, count, request->output)))
        return false;
    if (request->given[FLAG_MASSIF])
        massif_write(file.stream, dumps, count);
    else if (request->given[FLAG_PPROF])
        pprof_write(file.stream, dumps);
    else
        write_ranking(file.stream, dumps, request);
    return output_commit(&file);
}

static int run(int argc, char **argv)
{
    struct arguments arguments = arguments_of(&usage, argc, argv);
    const struct request request = read_request(&arguments);
    const size_t count = (size_t)arguments.operand_count;
    struct dump *const dumps = must_allocate(count, sizeof *dumps);
    size_t opened = 0;
    while (opened < count &&
           open_with_sites(&dumps[opened], arguments.operands[opened], request.ranking.measure))
        opened++;
    const bool written = opened == count && write_output(dumps, count, &request);
    while (opened > 0)
        dump_close(&dumps[--opened]);
    free(dumps);
    return written ? STATUS_OK : STATUS_FAILED;
}

const struct command sites_command = {
    .name = "sites",
    .summary = "rank call sites by what they hold, allocate and pin",
    .run = run,
};
