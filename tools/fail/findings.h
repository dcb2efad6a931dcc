/* The sites whose failure a program does not survive. */
#ifndef FITALLOC_TOOLS_FAIL_FINDINGS_H
#define FITALLOC_TOOLS_FAIL_FINDINGS_H

#include "format/fail_report.h"
#include "support/allocate.h"
#include "symbols/stack_names.h"

struct finding {
    char *effect;
    struct stack_names *stack;
    uint64_t first_request;
    uint64_t size; /* of the first request */
    uint64_t requests;
};

/* A zeroed one is empty. */
struct findings {
    ARRAY_OF(struct finding) list;
    struct symbols *symbols;
};

/* `effect` is a phrase such as "crash (SIGSEGV)". Requests from one site with one effect are
 * counted together. */
void findings_add(struct findings *findings, const char *effect, const struct fail_report *report);

/* On standard output, in the order of their first requests. */
void findings_print(const struct findings *findings);
void findings_release(struct findings *findings);

#endif
