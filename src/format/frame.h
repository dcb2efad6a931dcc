/* A frame of a site: a return address, with a layer in its top bits.
 *
 * After dlclose(), other code may come to lie at the same addresses. Such a module is given a
 * layer of its own, which its bias, start and end carry too, so that no two modules overlap. All
 * other modules are in layer 0, where a frame is simply the address. */
#ifndef FITALLOC_FORMAT_FRAME_H
#define FITALLOC_FORMAT_FRAME_H

#include "format/dump.h"

#define FRAME_ADDRESS_BITS 48
#define LAYER_OF_NO_MODULE 0xffff

static inline uint64_t frame_make(unsigned layer, uint64_t address)
{
    return ((uint64_t)layer << FRAME_ADDRESS_BITS) + address;
}

static inline uint64_t frame_address(uint64_t frame)
{
    return frame & (frame_make(1, 0) - 1);
}

/* The call lies before its return address, which may be the module's end. */
static inline bool frame_is_in(uint64_t frame, const struct dump_module *module)
{
    return frame > module->start && frame <= module->end;
}

/* Its address in its module's file. `module` is NULL for code outside any. */
static inline uint64_t frame_offset(uint64_t frame, const struct dump_module *module)
{
    return module == NULL ? frame_address(frame) : frame - module->bias;
}

#endif
