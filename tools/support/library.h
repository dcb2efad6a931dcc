/* Finding libfitalloc.so. */
#ifndef FITALLOC_TOOLS_SUPPORT_LIBRARY_H
#define FITALLOC_TOOLS_SUPPORT_LIBRARY_H

#define LIBRARY_NAME "libfitalloc.so"

/* The dynamic linker splits LD_PRELOAD at these, and has no way to quote them. */
#define PRELOAD_SEPARATORS " :"

/* An absolute path that can stand in LD_PRELOAD, to be freed, or NULL after a message. It looks
 * beside the command, in ../lib, and in FITALLOC_LIBDIR if that was defined at build time. */
char *library_for_preload(void);

#endif
