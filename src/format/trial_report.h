/* The whole of the file that FITALLOC_FAIL_REPORT names. */
#ifndef FITALLOC_FORMAT_TRIAL_REPORT_H
#define FITALLOC_FORMAT_TRIAL_REPORT_H

#include "format/fail_report.h"

struct trial_report {
    struct fail_report failure;
    /* An exit status cannot tell of these, since an error path has its own. */
    uint64_t leak_checks;
    uint64_t failed_leak_checks;
};

#endif
