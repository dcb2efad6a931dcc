/* The one setting of glibc's malloc that has a meaning here. */
#ifndef FITALLOC_OPTIONS_GLIBC_H
#define FITALLOC_OPTIONS_GLIBC_H

#include <stddef.h>

/* From GLIBC_TUNABLES or MALLOC_TRIM_THRESHOLD_, read as glibc reads them; 0 if neither has it. */
size_t glibc_trim_threshold(void);

#endif
