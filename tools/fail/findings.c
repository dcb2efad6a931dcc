#include "fail/findings.h"

#include "support/escape.h"
#include "support/figures.h"
#include "support/message.h"

#include <string.h>

/* The program could have written anything in the report, so lengths are checked. */
static void name_stack(struct symbols *symbols, const struct fail_report *report,
                       struct stack_names *stack)
{
    const size_t count = report->frame_count <= FAIL_REPORT_FRAMES ? report->frame_count : 0;
    struct binary binaries[FAIL_REPORT_FRAMES];
    for (size_t at = 0; at < count; at++) {
        const struct fail_frame *const frame = &report->frames[at];
        const bool known = frame->module[0] != '\0' && frame->module[PATH_MAX - 1] == '\0' &&
                           frame->build_id_bytes <= FAIL_REPORT_ID_BYTES;
        binaries[at] = known
                           ? (struct binary){frame->module, frame->build_id, frame->build_id_bytes}
                           : (struct binary){NULL, NULL, 0};
        symbols_want(symbols, &binaries[at], frame->offset);
    }
    for (size_t at = 0; at < count; at++)
        stack_names_add(stack, symbols_find(symbols, &binaries[at], report->frames[at].offset));
}

/* A return address has one set of places, so the pointers can be compared. */
static bool same_stack(const struct stack_names *a, const struct stack_names *b)
{
    for (size_t at = 0; a->count == b->count && at < a->count; at++) {
        if (a->places[at] != b->places[at])
            return false;
    }
    return a->count == b->count;
}

void findings_add(struct findings *findings, const char *effect, const struct fail_report *report)
{
    if (findings->symbols == NULL)
        findings->symbols = symbols_open();
    if (findings->symbols == NULL)
        die("out of memory");
    struct stack_names *const stack = must_allocate(1, sizeof *stack);
    name_stack(findings->symbols, report, stack);
    for (size_t i = 0; i < findings->list.count; i++) {
        struct finding *const known = &findings->list.items[i];
        if (strcmp(known->effect, effect) == 0 && same_stack(known->stack, stack)) {
            known->requests++;
            free(stack);
            return;
        }
    }
    ARRAY_PUSH(&findings->list,
               (struct finding){must_copy(effect), stack, report->own_number, report->size, 1});
}

static void print_line(const char *line, void *out)
{
    escape_terminal(out, line);
    fputc('\n', out);
}

void findings_print(const struct findings *findings)
{
    for (size_t i = 0; i < findings->list.count; i++) {
        const struct finding *const finding = &findings->list.items[i];
        printf("%s with --fail-at %lu, a request for %s", finding->effect, finding->first_request,
               counted(finding->size, "byte").text);
        if (finding->requests > 1)
            printf(", and %s more from this site", count_text(finding->requests - 1).text);
        putchar('\n');
        stack_names_print(finding->stack, print_line, stdout);
    }
}

void findings_release(struct findings *findings)
{
    for (size_t i = 0; i < findings->list.count; i++) {
        free(findings->list.items[i].effect);
        free(findings->list.items[i].stack);
    }
    free(findings->list.items);
    symbols_close(findings->symbols);
}
