/* The memory that `fitalloc run --fail-each` shares with every process of one run, as the file that
 * FITALLOC_FAIL_REPORT names. They count their requests together, so one request fails in a run
 * however many processes it has. It starts zeroed, and is never stored. */
#ifndef FITALLOC_FORMAT_FAIL_REPORT_H
#define FITALLOC_FORMAT_FAIL_REPORT_H

#include <limits.h>
#include <stdint.h>

#define FAIL_REPORT_FRAMES 64
#define FAIL_REPORT_ID_BYTES 64

struct fail_frame {
    uint64_t offset;       /* of the return address, as the module was linked */
    char module[PATH_MAX]; /* empty for code outside any */
    uint64_t build_id_bytes;
    uint8_t build_id[FAIL_REPORT_ID_BYTES];
};

struct fail_report {
    uint64_t processes; /* that have started on the library */
    uint64_t requests;
    /* The rest is of the request that failed. */
    uint64_t own_number; /* within its process, as FITALLOC_FAIL_AT counts; 0 until one fails */
    uint64_t size;
    uint64_t frame_count;
    struct fail_frame frames[FAIL_REPORT_FRAMES];
};

#endif
