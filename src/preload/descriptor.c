#include "format/descriptor.h"

#include "arena/arena_lock.h"
#include "observe/samples.h"
#include "observe/sites/table.h"
#include "observe/unwind/modules.h"
#include "options/options.h"
#include "os/table_list.h"
#include "preload/export.h"

#include <unistd.h>

extern void *__libc_stack_end __attribute__((weak));

static struct descriptor descriptor __attribute__((aligned(DESCRIPTOR_ALIGNMENT))) = {
    .head = {DESCRIPTOR_MAGIC, &descriptor, DESCRIPTOR_VERSION, FITALLOC_VERSION},
    .base = &arena.base,
    .size = &arena.size,
    .peak_size = &arena.peak_size,
    .limit = &arena.limit,
    .secret = &arena.secret,
    .policy = &arena.policy,
    .rover = &arena.rover,
    .holes = &arena.holes,
    .hole_bytes = &arena.hole_bytes,
    .lock = &arena_guard.lock.word,
    .turns = &arena_guard.count,
    .cache = &options.cache,
    .first_stack = &__libc_stack_end,
    .environment = &environ,
    .sample_bytes = &options.sample,
    .sites = &site_table_described,
    .modules = &modules_described,
    .shadow = &origins_described,
    .samples = &samples_described,
    .tables = &table_list_described,
};

/* Nothing in the library uses the descriptor, so without this the linker would drop it. */
EXPORT struct descriptor *const __fit_descriptor = &descriptor;
