/* One run of the simulator: reads a script, applies its steps and shows what comes of them. */
#ifndef FITALLOC_TOOLS_SIM_SESSION_H
#define FITALLOC_TOOLS_SIM_SESSION_H

#include "sim/settings.h"

/* `name` stands for the input in messages. Returns the exit status. */
int sim_run(const struct sim_settings *settings, int descriptor, const char *name);

#endif
