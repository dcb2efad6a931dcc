/* How to step from a frame to its caller's, in one word. */
#ifndef FITALLOC_OBSERVE_UNWIND_RULE_H
#define FITALLOC_OBSERVE_UNWIND_RULE_H

#include <stdint.h>

enum rule_kind {
    RULE_UNKNOWN,
    RULE_FROM_SP,
    RULE_FROM_FP,
    RULE_LAST, /* the outermost frame, or one without unwinding instructions */
    RULE_ODD,  /* it takes more than these three registers */
};

#define RULE_FRAME_BITS 17
#define RULE_SLOT_BITS 14

/* The caller's stack pointer lies `frame_words` above the register that `kind` names. The slots
 * count words down from CALLER_SLOTS above that. */
union rule {
    struct {
        uint64_t kind : 3;
        uint64_t frame_words : RULE_FRAME_BITS;
        uint64_t return_slot : RULE_SLOT_BITS;
        uint64_t fp_slot : RULE_SLOT_BITS; /* 0 if the register is unchanged */
        uint64_t layer : 16;               /* of its module */
    };
    uint64_t word;
};

/* The rule for the instruction at `address`, but for its layer. `header` is the .eh_frame_hdr of
 * the module that holds it, or NULL. */
union rule rule_at(const void *header, uintptr_t address);

#endif
