/* What the flags of `fitalloc sim` ask for. */
#ifndef FITALLOC_TOOLS_SIM_SETTINGS_H
#define FITALLOC_TOOLS_SIM_SETTINGS_H

#include "core/policy.h"
#include "support/allocate.h"

struct sim_settings {
    size_t size; /* 0 leaves it to the script */
    ARRAY_OF(size_t) holes;
    size_t granule;
    bool has_policy;
    enum policy policy;
    bool json;
    bool compare;
};

#endif
