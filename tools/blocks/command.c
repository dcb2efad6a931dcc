/* `fitalloc blocks`: the blocks of a dump, in address order. */
#include "support/command.h"
#include "blocks/list.h"
#include "dump/fault.h"
#include "os/parse.h"
#include "sites/symbol_folders.h"
#include "support/arguments.h"
#include "support/message.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    FLAG_STATE,
    FLAG_MIN_SIZE,
    FLAG_MAX_SIZE,
    FLAG_FROM,
    FLAG_TO,
    FLAG_AT,
    FLAG_JSON,
    FLAG_SYMBOLS,
    FLAG_COUNT
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_STATE] = {.name = "state",
                    .argument = "LIST",
                    .help = "only these of used, hole, cached"},
    [FLAG_MIN_SIZE] = {.name = "min-size",
                       .argument = "N",
                       .help = "only blocks of N bytes or more"},
    [FLAG_MAX_SIZE] = {.name = "max-size",
                       .argument = "N",
                       .help = "only blocks of N bytes or less"},
    [FLAG_FROM] = {.name = "from", .argument = "PLACE", .help = "only blocks that end after PLACE"},
    [FLAG_TO] = {.name = "to", .argument = "PLACE", .help = "only blocks that start before PLACE"},
    [FLAG_AT] = {.name = "at", .argument = "ADDRESS", .help = "the block that holds ADDRESS"},
    [FLAG_JSON] = {.name = "json", .help = "print a JSON object on each line"},
    [FLAG_SYMBOLS] = SYMBOLS_FLAG,
};

static const struct usage usage = {
    .name = "blocks",
    .synopsis = "[FILTER...] [--json] DUMP\n--at ADDRESS [--json] DUMP",
    .description =
        "Lists a dump's blocks in address order. Offset and size are those of the whole\n"
        "block, tag included; the address is the pointer that malloc returned.\n"
        "A PLACE is an offset (4096, 64K) or an address (0x7f2a00001010).",
    .flags = flags,
    .epilogue = "Example:\n  fitalloc blocks --state hole --min-size 64K heap.peak",
};

#define ALL_STATES (1U << BLOCK_USED | 1U << BLOCK_HOLE | 1U << BLOCK_CACHED)

struct request {
    unsigned states; /* a bit for each */
    size_t min_size;
    size_t max_size;
    uint64_t from;
    uint64_t to;
    uint64_t at;
    bool filtered;
    bool look_up;
    bool json;
};

static unsigned state_bit(struct slice word)
{
    for (enum block_state state = BLOCK_USED; state <= BLOCK_CACHED; state++)
        if (slice_is(word, block_state_name(state)))
            return 1U << state;
    return slice_is(word, "holes") ? 1U << BLOCK_HOLE : 0;
}

static unsigned argument_states(const struct arguments *arguments)
{
    unsigned states = 0;
    for (const char *word = arguments->value;; word++) {
        const size_t length = strcspn(word, ",");
        const unsigned bit = state_bit(slice_trim((struct slice){word, length}));
        if (bit == 0)
            argument_refuse(arguments, "is not a list of used, hole and cached");
        states |= bit;
        word += length;
        if (*word == '\0')
            return states;
    }
}

static uint64_t argument_place(const struct arguments *arguments)
{
    const struct slice value = slice_trim(slice_of(arguments->value));
    size_t place = 0;
    if (strncasecmp(value.start, "0x", 2) == 0 && isxdigit((unsigned char)value.start[2])) {
        char *end = NULL;
        errno = 0;
        place = strtoull(value.start, &end, 16);
        if (errno == 0 && end == value.start + value.length)
            return place;
    }
    if (!parse_size(arguments->value, &place))
        argument_refuse(arguments, "is not a number such as 0x7f2a00001010, 4096 or 64K");
    return place;
}

static struct request read_request(struct arguments *arguments)
{
    struct request request = {.max_size = SIZE_MAX, .to = UINT64_MAX};
    while (arguments_next(arguments)) {
        const int flag = arguments->flag;
        if (flag == FLAG_STATE)
            request.states |= argument_states(arguments);
        else if (flag == FLAG_MIN_SIZE || flag == FLAG_MAX_SIZE)
            *(flag == FLAG_MIN_SIZE ? &request.min_size : &request.max_size) =
                argument_size(arguments);
        else if (flag == FLAG_FROM || flag == FLAG_TO)
            *(flag == FLAG_FROM ? &request.from : &request.to) = argument_place(arguments);
        else if (flag == FLAG_AT)
            request.at = argument_place(arguments);
        else if (flag == FLAG_SYMBOLS)
            symbol_folders_add(arguments);
        request.filtered |= flag < FLAG_AT;
        request.look_up |= flag == FLAG_AT;
        request.json |= flag == FLAG_JSON;
    }
    arguments_expect(arguments, 1, 1, "a dump");
    if (request.look_up && request.filtered)
        usage_error(&usage, "--at does not go with filters");
    if (request.min_size > request.max_size)
        usage_error(&usage, "--min-size is above --max-size");
    if (request.states == 0)
        request.states = ALL_STATES;
    return request;
}

/* A number that cannot be an offset is an address. */
static size_t offset_of_place(const struct dump *dump, uint64_t place)
{
    if (place <= dump->arena_bytes || place < dump->base / 2)
        return place;
    return place > dump->base ? place - dump->base : 0;
}

static void visit_matches(struct block_list *list, const struct request *request,
                          void (*visit)(struct block_list *, const struct dump_block *))
{
    struct dump_cursor cursor;
    struct dump_block block;
    dump_blocks(list->dump, &cursor);
    while (dump_next_block(&cursor, &block) && block.offset < request->to && !ferror(stdout))
        if (block.offset + block.size > request->from && (request->states >> block.state & 1) &&
            block.size >= request->min_size && block.size <= request->max_size)
            visit(list, &block);
}

static int list_matches(struct block_list *list, struct request request)
{
    request.from = offset_of_place(list->dump, request.from);
    request.to = offset_of_place(list->dump, request.to);
    if (request.from > request.to)
        usage_error(&usage, "--from lies after --to");
    if (list->dump->has_sites)
        visit_matches(list, &request, block_list_announce);
    visit_matches(list, &request, block_list_print);
    if (list->printed == 0 && !request.json)
        complain("no block matches");
    else if (list->dump->sample_bytes != 0 && !request.json)
        complain("sites were sampled, so most blocks have none");
    return STATUS_OK;
}

static int look_up(struct block_list *list, uint64_t address)
{
    const struct dump *const dump = list->dump;
    const uint64_t offset = address - dump->base;
    struct dump_cursor cursor;
    struct dump_block block;
    for (dump_blocks(dump, &cursor); dump_next_block(&cursor, &block);) {
        if (offset - block.offset < block.size) {
            block_list_print(list, &block);
            if (!list->json)
                block_list_print_place(dump, &block, address);
            return STATUS_OK;
        }
    }
    if (offset < dump->arena_bytes)
        complain("0x%" PRIx64 " lies after the bad tag, where the blocks are not known", address);
    else
        complain("0x%" PRIx64 " is outside the arena, which runs from 0x%" PRIx64 " to 0x%" PRIx64,
                 address, dump->base, dump->base + dump->arena_bytes);
    return STATUS_FAILED;
}

static int blocks(int argc, char **argv)
{
    struct arguments arguments = arguments_of(&usage, argc, argv);
    const struct request request = read_request(&arguments);
    struct dump dump;
    if (!dump_open(&dump, arguments.operands[0]))
        return STATUS_FAILED;
    struct block_list list = block_list_open(&dump, request.json);
    const int status = request.look_up ? look_up(&list, request.at) : list_matches(&list, request);
    fault_warn(&dump);
    block_list_close(&list);
    dump_close(&dump);
    return status;
}

const struct command blocks_command = {"blocks", "list a dump's blocks, or find one by address",
                                       blocks};
