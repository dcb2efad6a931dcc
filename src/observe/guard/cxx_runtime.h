/* Standing in front of the C++ runtime's operators new and delete, without exporting them.
 *
 * Exported operators would take every program's calls, checked or not, and would displace those of
 * a plugin. So the runtime's own symbols are pointed at the stand-ins instead, and so is every slot
 * that the dynamic linker has already filled from them. Operators that a program replaces are found
 * before the runtime's, as ever. */
#ifndef FITALLOC_OBSERVE_GUARD_CXX_RUNTIME_H
#define FITALLOC_OBSERVE_GUARD_CXX_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>

typedef void any_function(void);

struct stand_in {
    const char *symbol;
    any_function *function;
    any_function **original; /* set before `function` can be called */
};

struct stand_ins {
    const struct stand_in *entries;
    size_t count;
};

/* Diverts a runtime that is loaded and not diverted yet; none of its operators may have returned.
 * It does not allocate, and leaves errno alone. False if there is no diverted runtime. */
bool cxx_runtime_divert(const struct stand_ins *stand_ins);

/* Whether the dynamic linker is mapping libraries. It calls calloc between that and their binding.
 */
bool cxx_runtime_may_be_arriving(void);

/* False if a loaded binary has operators of its own, exported or private, or if that cannot be
 * ruled out. It reads their files, so it is slow. */
bool cxx_runtime_is_alone(const struct stand_ins *stand_ins);

#endif
