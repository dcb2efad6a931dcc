/* The dump encoder's strlen(), in the archive only: that must need nothing but the mem functions,
 * which even a kernel has. See --wrap in region.mk. */
#include <stddef.h>

size_t __wrap_strlen(const char *text);

size_t __wrap_strlen(const char *text)
{
    /* Volatile, or the compiler would turn this loop into a call of strlen(). */
    const volatile char *end = text;
    while (*end != '\0')
        end++;
    return (size_t)(end - text);
}
