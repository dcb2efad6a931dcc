#include "core/fault.h"

const char *fault_text(enum fault_kind kind)
{
    static const char *const texts[FAULT_KINDS] = {
        [FAULT_NONE] = "nothing is wrong",
        [FAULT_FOREIGN] = "the pointer is outside the arena",
        [FAULT_MISALIGNED] = "the pointer is misaligned",
        [FAULT_INTERIOR] = "the pointer is interior to a block",
        [FAULT_FREED] = "the block is free already",
        [FAULT_TAG] = "a tag is overwritten",
        [FAULT_FOOTER] = "the boundary tag at a hole's end is overwritten",
        [FAULT_LINKS] = "a freed block's links are overwritten",
        [FAULT_FLAG] = "a tag is wrong about the block before it",
        [FAULT_TOUCHING] = "two holes touch",
        [FAULT_ROVER] = "the rover names no hole",
        [FAULT_INDEX] = "the index disagrees with the tags",
        [FAULT_TOTALS] = "the counts of holes disagree with the tags",
    };
    return (unsigned)kind < FAULT_KINDS ? texts[kind] : "a fault of an unknown kind";
}
