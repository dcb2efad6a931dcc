#include "dump/parts.h"

#include <stdio.h>

bool dump_refuse(struct dump *dump, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(dump->problem, sizeof dump->problem, format, arguments);
    va_end(arguments);
    return false;
}
