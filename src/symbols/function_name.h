/* The demangled names of C, C++ and Rust functions. */
#ifndef FITALLOC_SYMBOLS_FUNCTION_NAME_H
#define FITALLOC_SYMBOLS_FUNCTION_NAME_H

#include "os/text.h"

/* Leaves the name as its author wrote it, whichever symbolizer gave it: without a compiler's
 * ".constprop.0", a symbol's version, or Rust's hash and escapes. */
void function_name_tidy(char *name);

/* Appends the name in `width` bytes, if leaving out its return type, then template arguments from
 * the innermost, and then its parameters achieves that. The name proper is never cut. */
void function_name_shorten(const char *name, size_t width, struct text *text);

/* Appends only the scopes and the name: "std::vector::push_back". */
void function_name_bare(const char *name, struct text *text);

#endif
