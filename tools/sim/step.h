/* One command of a script, in any dialect, and what comes of it. */
#ifndef FITALLOC_TOOLS_SIM_STEP_H
#define FITALLOC_TOOLS_SIM_STEP_H

#include "sim/model.h"

/* Stands for any number as large as this or larger. */
#define NUMBER_LIMIT INT64_C(1000000000000000000)
#define REASON_BYTES 256

enum step_kind {
    STEP_ALLOCATE,
    STEP_RELEASE, /* all of a name's blocks */
    STEP_FREE,    /* a range */
    STEP_COMPACT,
    STEP_LIST,
    STEP_HELP,
    STEP_QUIT,
    STEP_RESTART, /* another run begins, with a new memory */
};

struct step {
    enum step_kind kind;
    size_t line;
    char *text; /* the command, in its usual spelling */
    char *name; /* NULL if the dialect has none */
    int64_t serial;
    int64_t offset;
    int64_t size;
    bool has_policy;
    enum policy policy;
};

struct outcome {
    bool ok;
    size_t amount;             /* the units allocated, freed or moved */
    struct partition hole;     /* the one that an allocation used, as it was before */
    char reason[REASON_BYTES]; /* of a refusal; it may hold a name, not yet escaped */
};

/* A refused step changes nothing. */
struct outcome step_apply(const struct step *step, struct model *model, size_t granule);

#endif
