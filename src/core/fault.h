/* What can be wrong with a pointer or a heap. */
#ifndef FITALLOC_CORE_FAULT_H
#define FITALLOC_CORE_FAULT_H

#include <stddef.h>

/* Dumps store these values: add to the end. */
enum fault_kind {
    FAULT_NONE,
    FAULT_FOREIGN,    /* the pointer lies outside the arena */
    FAULT_MISALIGNED, /* no block can start there */
    FAULT_INTERIOR,   /* it points into a used block */
    FAULT_FREED,      /* its block is free already */
    FAULT_TAG,        /* a tag is overwritten */
    FAULT_FOOTER,     /* the size at a hole's end is overwritten */
    FAULT_LINKS,      /* a free block's links are overwritten */
    FAULT_FLAG,       /* a tag is wrong about the block before it */
    FAULT_TOUCHING,   /* two holes touch */
    FAULT_ROVER,      /* the rover names no hole */
    FAULT_INDEX,      /* the index disagrees with the tags */
    FAULT_TOTALS,     /* the counts of holes disagree with the tags */
    FAULT_KINDS,
};

struct fault {
    enum fault_kind kind;
    size_t offset; /* of the block concerned, from the start of the arena */
    size_t size;   /* of that block, or 0 where it is not known */
};

/* A clause such as "a tag is overwritten". */
const char *fault_text(enum fault_kind kind);

#endif
