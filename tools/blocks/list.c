#include "blocks/list.h"

#include "support/allocate.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"

#include <inttypes.h>

/* Marks a site that has been announced and not yet named. */
static char announced[] = "";

struct block_list block_list_open(const struct dump *dump, bool json)
{
    struct block_list list = {.dump = dump, .json = json};
    if (dump->has_sites) {
        list.namer = namer_open(dump);
        list.labels = must_allocate(dump->site_end, sizeof *list.labels);
    }
    return list;
}

void block_list_close(struct block_list *list)
{
    if (list->labels == NULL)
        return;
    for (uint32_t site = 0; site < list->dump->site_end; site++)
        if (list->labels[site] != announced)
            free(list->labels[site]);
    free(list->labels);
    namer_close(&list->namer);
}

void block_list_announce(struct block_list *list, const struct dump_block *block)
{
    if (block->site == 0 || list->labels[block->site] != NULL)
        return;
    namer_want(&list->namer, block->site);
    list->labels[block->site] = announced;
}

static const char *label_of(struct block_list *list, uint32_t site)
{
    if (list->labels[site] == NULL || list->labels[site] == announced)
        list->labels[site] = must_copy(namer_label(&list->namer, site).text);
    return list->labels[site];
}

static bool is_rover(const struct dump *dump, const struct dump_block *block)
{
    return dump->has_rover && block->offset == dump->rover;
}

static void print_json(struct block_list *list, const struct dump_block *block)
{
    const struct dump *const dump = list->dump;
    printf("{\"offset\": %zu, \"size\": %zu, \"address\": \"0x%" PRIx64 "\", \"state\": \"%s\"",
           block->offset, block->size, dump_address(dump, block->offset),
           block_state_name(block->state));
    if (is_rover(dump, block))
        fputs(", \"rover\": true", stdout);
    if (block->site != 0) {
        printf(", \"requested\": %zu, \"site\": %" PRIu32 ", \"site_name\": ", block->requested,
               block->site);
        escape_json(stdout, label_of(list, block->site));
    }
    puts("}");
}

static void print_row(struct block_list *list, const struct dump_block *block)
{
    static const enum colour shades[] = {
        [BLOCK_USED] = COLOUR_USED, [BLOCK_HOLE] = COLOUR_HOLE, [BLOCK_CACHED] = COLOUR_CACHED};
    const struct dump *const dump = list->dump;
    if (list->printed == 0)
        printf("%s%12s %12s  %-15s %s%s%s\n", colour(COLOUR_BOLD), "offset", "size", "address",
               "state", dump->has_sites ? "  requested  site" : "", colour(COLOUR_RESET));
    printf("%12zu %12zu  0x%-13" PRIx64 " %s%s%s", block->offset, block->size,
           dump_address(dump, block->offset), colour(shades[block->state]),
           block_state_name(block->state), colour(COLOUR_RESET));
    if (is_rover(dump, block))
        printf(" %s<- rover%s", colour(COLOUR_ROVER), colour(COLOUR_RESET));
    if (block->site != 0) {
        printf(" %11zu  ", block->requested);
        escape_terminal(stdout, label_of(list, block->site));
    }
    putchar('\n');
}

void block_list_print(struct block_list *list, const struct dump_block *block)
{
    (list->json ? print_json : print_row)(list, block);
    list->printed++;
}

void block_list_print_place(const struct dump *dump, const struct dump_block *block,
                            uint64_t address)
{
    const uint64_t payload = dump_address(dump, block->offset);
    printf("0x%" PRIx64 " is ", address);
    if (block->state == BLOCK_HOLE)
        puts("in this hole: it is free memory.");
    else if (address < payload)
        puts("in this block's tag.");
    else if (address == payload)
        puts("the start of this block's payload.");
    else
        printf("%s into this block's payload%s.\n", counted(address - payload, "byte").text,
               block->site != 0 && address - payload >= block->requested
                   ? ", past the size that was asked for"
                   : "");
}
