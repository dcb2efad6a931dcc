/* When PATH.peak is renewed. The file on disk is within an eighth of the heap's peak whenever the
 * program runs, so that SIGKILL may come at any instant. */
#ifndef FITALLOC_OBSERVE_DUMP_PEAK_H
#define FITALLOC_OBSERVE_DUMP_PEAK_H

#include <stdbool.h>

enum peak_check {
    PEAK_RISING, /* after memory is taken, and before the program gets it */
    PEAK_TOP,    /* before memory is given back, and at the end */
    PEAK_CHECKS,
};

/* At start-up and in the child of a fork: growth counts from the heap as it is now. */
void peak_start(void);

/* Whether peak_renew() may have work to do. It needs no lock. */
bool peak_is_due(enum peak_check check);

/* Under the arena lock: calls `write` if the heap has outgrown the file. */
void peak_renew(enum peak_check check, void (*write)(bool interrupted), bool interrupted);

#endif
