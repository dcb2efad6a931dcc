/* Sends a test program's calls to the library as it is built with FITALLOC_RENAMED. The compiler
 * reads this first, so libc's own headers declare the new names. */
#ifndef FITALLOC_TESTS_RENAMED_H
#define FITALLOC_TESTS_RENAMED_H

#define malloc(...) fit_malloc(__VA_ARGS__)
#define free(...) fit_free(__VA_ARGS__)
#define calloc(...) fit_calloc(__VA_ARGS__)
#define realloc(...) fit_realloc(__VA_ARGS__)
#define posix_memalign(...) fit_posix_memalign(__VA_ARGS__)
#define aligned_alloc(...) fit_aligned_alloc(__VA_ARGS__)
#define memalign(...) fit_memalign(__VA_ARGS__)
#define valloc(...) fit_valloc(__VA_ARGS__)
#define pvalloc(...) fit_pvalloc(__VA_ARGS__)
#define malloc_usable_size(...) fit_malloc_usable_size(__VA_ARGS__)
#define malloc_trim(...) fit_malloc_trim(__VA_ARGS__)
#define mallinfo2(...) fit_mallinfo2(__VA_ARGS__)
#define free_sized fit_free_sized

#endif
