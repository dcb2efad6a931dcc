/* One run of the simulator: reads a script, applies its steps and shows what comes of them. */
#ifndef FITALLOC_TOOLS_SIM_SESSION_H
#define FITALLOC_TOOLS_SIM_SESSION_H

#include "core/policy.h"

struct sim_settings {
    size_t size; /* 0 leaves it to the script */
    size_t granule;
    bool has_policy;
    enum policy policy;
    bool json;
    bool compare;
};

/* `name` stands for the input in messages. Returns the exit status. */
int sim_run(const struct sim_settings *settings, int descriptor, const char *name);

#endif
