/* Blocks one to a line, as a table or as JSON. */
#ifndef FITALLOC_TOOLS_BLOCKS_LIST_H
#define FITALLOC_TOOLS_BLOCKS_LIST_H

#include "sites/namer.h"

struct block_list {
    const struct dump *dump;
    bool json;
    size_t printed;
    struct site_namer namer;
    char **labels; /* by site, made at first use; NULL without sites */
};

struct block_list block_list_open(const struct dump *dump, bool json);
void block_list_close(struct block_list *list);

/* With sites, announce every block before printing the first, so that they are named in one go. */
void block_list_announce(struct block_list *list, const struct dump_block *block);
void block_list_print(struct block_list *list, const struct dump_block *block);

/* Where in the block an address lies. */
void block_list_print_place(const struct dump *dump, const struct dump_block *block,
                            uint64_t address);

#endif
