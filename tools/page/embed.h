/* Builds a text file into the command, so that pages need nothing at run time. */
#ifndef FITALLOC_TOOLS_PAGE_EMBED_H
#define FITALLOC_TOOLS_PAGE_EMBED_H

/* Defines `const char name[]` as the file at `path`, relative to the top folder, and a NUL.
 * The compiler's dependency lists miss the file: name it in a .mk file, as page.mk does. */
#define EMBED_TEXT(name, path)                                                                     \
    __asm__(".pushsection .rodata\n"                                                               \
            ".globl " #name "\n"                                                                   \
            ".hidden " #name "\n" #name ":\n"                                                      \
            ".incbin \"" path "\"\n"                                                               \
            ".byte 0\n"                                                                            \
            ".popsection");                                                                        \
    extern const char name[] // NOLINT(bugprone-macro-parentheses): a declarator

#endif
