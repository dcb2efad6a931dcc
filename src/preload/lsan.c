/* LeakSanitizer's interface, for programs that declare it weak and call it where it is found.
 * Without FITALLOC_LEAKS these calls do nothing. */
#include "observe/leaks/check.h"
#include "observe/leaks/exempt.h"
#include "options/options.h"
#include "preload/export.h"

EXPORTED(void, __lsan_ignore_object, const void *address)
{
    if (options.leaks)
        exempt_block(address);
}

EXPORTED(void, __lsan_disable, void)
{
    exempt_begin();
}

EXPORTED(void, __lsan_enable, void)
{
    exempt_end();
}

EXPORTED(void, __lsan_do_leak_check, void)
{
    leak_check_on_request((const void *)LIBC_NAME(__lsan_do_leak_check), true);
    /* No tail call: the check looks for this frame. */
    __asm__ volatile("");
}

EXPORTED(int, __lsan_do_recoverable_leak_check, void)
{
    return leak_check_on_request((const void *)LIBC_NAME(__lsan_do_recoverable_leak_check), false);
}

/* All that a program maps is searched already, so only a region in a block needs telling. */
EXPORTED(void, __lsan_register_root_region, const void *start, size_t size)
{
    if (size > 0)
        LIBC_NAME(__lsan_ignore_object)(start);
}

EXPORTED(void, __lsan_unregister_root_region, const void *start, size_t size)
{
    (void)start;
    (void)size;
}
