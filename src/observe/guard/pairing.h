/* Remembering how each block was made, to see that it is released the same way. */
#ifndef FITALLOC_OBSERVE_GUARD_PAIRING_H
#define FITALLOC_OBSERVE_GUARD_PAIRING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SIZE_NOT_GIVEN SIZE_MAX

enum family {
    FAMILY_MALLOC,
    FAMILY_NEW,
    FAMILY_NEW_ARRAY,
    FAMILY_ANY,
};

/* What a call that makes or releases a block says of it. */
struct form {
    enum family family;
    size_t size;
    size_t alignment; /* 0 if it gives none */
};

/* These accept any pointer, and ignore one that is not a block's. Until this is called, a block is
 * malloc's. */
void pairing_record(const void *pointer, struct form made);

/* Of FAMILY_ANY where it is not known. */
struct form pairing_form(const void *pointer);

/* False if the block was made in another form. */
bool pairing_allows(const void *pointer, struct form released);

/* For a block that is being freed, or that has been. */
void pairing_forget(const void *pointer);

/* Says what does not match, and aborts. */
_Noreturn void pairing_stop(const char *call, const void *pointer, struct form released);

/* After a message of the caller's own: prints the stacks, and aborts. */
_Noreturn void pairing_abort(const void *block);

#endif
