#include "snap/origins.h"

#define LEVELS_MOST 32

static int by_key(const void *left, const void *right)
{
    const struct sample_slot *const one = left;
    const struct sample_slot *const other = right;
    return (one->key > other->key) - (one->key < other->key);
}

static void read_samples(struct origins *origins, const struct described_samples *described)
{
    struct window *const window = origins->window;
    for (size_t level = 0; level < smaller(described->level_count, LEVELS_MOST); level++) {
        uint64_t slot =
            target_word(window->target, (uintptr_t)described->levels + level * sizeof(void *));
        if (slot == 0)
            break;
        for (uint64_t left = (uint64_t)described->first_slots << level;
             left > 0 && window->missing == 0; left--, slot += sizeof(struct sample_slot)) {
            const uint64_t key = window_word(window, slot + offsetof(struct sample_slot, key));
            const uint64_t value = window_word(window, slot + offsetof(struct sample_slot, value));
            if (key != 0)
                ARRAY_PUSH(&origins->samples, (struct sample_slot){key, value});
        }
    }
    if (origins->samples.count > 1)
        qsort(origins->samples.items, origins->samples.count, sizeof(struct sample_slot), by_key);
}

struct origins origins_open(const struct target *target, const struct descriptor *descriptor,
                            bool is_sample)
{
    struct origins origins = {
        .window = window_open(target), .is_sample = is_sample, .leaf_number = UINT64_MAX};
    struct described_samples samples;
    struct described_shadow shadow;
    if (is_sample && TARGET_GET(target, descriptor->samples, &samples)) {
        read_samples(&origins, &samples);
    } else if (!is_sample && TARGET_GET(target, descriptor->shadow, &shadow) &&
               shadow.leaf_span >= BLOCK_MIN) {
        origins.leaves = target_word(target, (uintptr_t)shadow.leaves);
        origins.leaf_span = shadow.leaf_span;
    }
    return origins;
}

void origins_close(struct origins *origins)
{
    free(origins->window);
    free(origins->samples.items);
}

static uint32_t get_sampled(struct origins *origins, size_t offset, size_t *requested)
{
    for (; origins->next_sample < origins->samples.count; origins->next_sample++) {
        const struct sample_slot *const slot = &origins->samples.items[origins->next_sample];
        if (slot->key <= offset)
            continue;
        *requested = slot->value >> ORIGIN_SITE_BITS;
        return slot->key == offset + 1 ? (uint32_t)slot->value & ORIGIN_SITE_MASK : 0;
    }
    return 0;
}

static uint32_t shadow_word(struct origins *origins, size_t offset)
{
    const uint64_t number = offset / origins->leaf_span;
    if (number != origins->leaf_number)
        origins->leaf =
            target_word(origins->window->target, origins->leaves + number * sizeof(void *));
    origins->leaf_number = number;
    const uint64_t place = offset % origins->leaf_span / BLOCK_MIN * sizeof(uint32_t);
    return origins->leaf == 0
               ? 0
               : (uint32_t)window_number(origins->window, origins->leaf + place, sizeof(uint32_t));
}

uint32_t origins_get(struct origins *origins, size_t offset, size_t *requested)
{
    if (origins->is_sample)
        return get_sampled(origins, offset, requested);
    const uint32_t word = origins->leaves != 0 ? shadow_word(origins, offset) : 0;
    if (!(word & ORIGIN_PRESENT))
        return 0;
    *requested = word >> ORIGIN_SITE_BITS & ORIGIN_SIZE_FOLLOWS;
    if (*requested == ORIGIN_SIZE_FOLLOWS) {
        *requested = 0;
        for (size_t part = 0; part < ORIGIN_PARTS; part++)
            *requested |=
                (size_t)(shadow_word(origins, offset + (part + 1) * BLOCK_MIN) % ORIGIN_PART_MARK)
                << part * ORIGIN_PART_BITS;
    }
    return word & ORIGIN_SITE_MASK;
}
