#include "observe/leaks/wishes.h"

#include "symbols/elf_file.h"

#include <link.h>
#include <string.h>

typedef int switch_reader(void);
typedef const char *text_reader(void);

/* NULL unless some module exports them. */
extern switch_reader __lsan_is_turned_off __attribute__((weak));
extern text_reader __lsan_default_suppressions __attribute__((weak));

struct readers {
    switch_reader *turned_off;
    text_reader *suppressions;
};

static void notice(const struct elf_function *function, void *argument)
{
    struct readers *const readers = argument;
    const uintptr_t address = _r_debug.r_map->l_addr + function->start;
    if (strcmp(function->name, "__lsan_is_turned_off") == 0)
        readers->turned_off = (switch_reader *)address;
    else if (strcmp(function->name, "__lsan_default_suppressions") == 0)
        readers->suppressions = (text_reader *)address;
}

struct wishes wishes_ask(void)
{
    struct readers readers = {__lsan_is_turned_off, __lsan_default_suppressions};
    /* A program exports only what its libraries ask for, so its file is searched as well. This path
     * leads to the file that is running, even if that has been rebuilt since. */
    struct elf_file program;
    if (elf_open(&program, "/proc/thread-self/exe")) {
        elf_each_function(&program, notice, &readers);
        elf_close(&program);
    }
    return (struct wishes){readers.turned_off != NULL && readers.turned_off() != 0,
                           readers.suppressions != NULL ? readers.suppressions() : NULL};
}
