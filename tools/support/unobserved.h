/* Keeps the command out of its own files. Where the library is preloaded with FITALLOC_DUMP or
 * FITALLOC_TRACE exported, it would overwrite the very file that the command is asked to read. */
#ifndef FITALLOC_TOOLS_SUPPORT_UNOBSERVED_H
#define FITALLOC_TOOLS_SUPPORT_UNOBSERVED_H

/* Disguises the library's variables, in place. It must run before any library starts, from
 * .preinit_array, whose signature it has. */
void unobserved_hide_options(int argc, char **argv, char **environment);

/* From main(), when the library has read its options: brings them back for the programs to come. */
void unobserved_restore_options(void);

#endif
