/* Uses the process calls of the public header. It must run on the library. */
#include "fitalloc.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#pragma weak fitalloc_process_stats
#pragma weak fitalloc_process_check
#pragma weak fitalloc_process_dump

#define REQUIRE(condition) require(condition, #condition)
#define REQUEST ((size_t)100008)

static void require(bool holds, const char *condition)
{
    if (!holds) {
        fprintf(stderr, "failed: %s\n", condition);
        exit(1);
    }
}

static void expect_damage_found(char *block)
{
    char *const tag = block - sizeof(uint64_t);
    fitalloc_fault fault;
    fitalloc_stats stats;
    // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): it damages the tag on purpose
    tag[7] ^= 0x55;
    const fitalloc_status checked = fitalloc_process_check(&fault);
    const fitalloc_status counted = fitalloc_process_stats(&stats);
    tag[7] ^= 0x55;
    REQUIRE(checked == FITALLOC_DAMAGED && counted == FITALLOC_DAMAGED);
    REQUIRE(fault.pointer == block && strstr(fault.text, "tag") != NULL);
}

int main(void)
{
    fitalloc_stats before;
    fitalloc_stats after;
    REQUIRE(fitalloc_process_check(NULL) == FITALLOC_OK);
    REQUIRE(fitalloc_process_dump("empty") == FITALLOC_OK);
    REQUIRE(fitalloc_process_stats(&before) == FITALLOC_OK);
    char *const block = malloc(REQUEST);
    REQUIRE(fitalloc_process_stats(&after) == FITALLOC_OK);
    REQUIRE(after.used_blocks == before.used_blocks + 1);
    REQUIRE(after.used_bytes == before.used_bytes + REQUEST + sizeof(uint64_t));
    REQUIRE(after.used_bytes + after.cached_bytes + after.hole_bytes == after.arena_bytes);

    REQUIRE(fitalloc_process_dump("heap") == FITALLOC_OK);
    REQUIRE(fitalloc_process_dump("missing/heap") == FITALLOC_WRITE_FAILED && errno == ENOENT);
    REQUIRE(fitalloc_process_dump(NULL) == FITALLOC_INVALID);
    expect_damage_found(block);
    free(block);
    printf("%d %d %zu\n", before.policy, after.policy, after.used_bytes);
    return 0;
}
