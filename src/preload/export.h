/* How the libc names leave the library. */
#ifndef FITALLOC_PRELOAD_EXPORT_H
#define FITALLOC_PRELOAD_EXPORT_H

#define EXPORT __attribute__((visibility("default")))

/* ThreadSanitizer needs the libc names for itself, so its build calls ours fit_malloc and so on. */
#ifdef FITALLOC_RENAMED
#define LIBC_NAME(name) fit_##name
#else
#define LIBC_NAME(name) name
#endif

/* Declares a function and begins its definition. */
#define EXPORTED(type, name, ...)                                                                  \
    EXPORT type LIBC_NAME(name)(__VA_ARGS__);                                                      \
    type LIBC_NAME(name)(__VA_ARGS__)

#endif
