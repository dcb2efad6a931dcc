/* A record is one shadow word, which is 0 for malloc without an alignment:
 *
 *   bits   0..1 family    2..7 log2 of the alignment    8..30 padding    31 set
 *
 * The padding is what the runtime has added to the size that new was given. With the top bit set,
 * no pair of words looks like a pointer. */
#include "observe/guard/pairing.h"

#include "observe/guard/canary.h"
#include "observe/guard/damage.h"
#include "observe/sites/sites.h"
#include "os/report.h"

#define FAMILY_MASK 3U
#define ALIGNMENT_SHIFT 2
#define ALIGNMENT_MASK 63U
#define PADDING_SHIFT 8
#define PADDING_UNKNOWN ((UINT32_C(1) << 23) - 1)
#define RECORDED (UINT32_C(1) << 31)
/* An array whose elements have destructors starts with their count, padded to their alignment. */
#define COUNT_BYTES_MOST ((size_t)4096)

static struct shadow records;
/* For lack of memory. A block without one may then be new's. */
static bool lost_a_record;

static bool find_block(const void *pointer, struct guarded *guarded)
{
    struct block *const block = heap_used_block(&arena, pointer);
    return block != NULL && canary_find(block, guarded);
}

void pairing_record(const void *pointer, struct form made)
{
    struct guarded guarded;
    if (!find_block(pointer, &guarded))
        return;
    uint32_t *const word = shadow_claim(&records, heap_offset(&arena, guarded.block));
    if (word == NULL) {
        __atomic_store_n(&lost_a_record, true, __ATOMIC_RELAXED);
        return;
    }
    const size_t padding = smaller(guarded.requested - made.size, PADDING_UNKNOWN);
    *word = RECORDED | (uint32_t)padding << PADDING_SHIFT |
            (uint32_t)highest_bit(made.alignment | 1) << ALIGNMENT_SHIFT | made.family;
}

static uint32_t *word_of(const void *pointer)
{
    const struct block *const block = block_of(pointer);
    return heap_contains(&arena, block) ? shadow_find(&records, heap_offset(&arena, block)) : NULL;
}

void pairing_forget(const void *pointer)
{
    uint32_t *const word = word_of(pointer);
    if (word != NULL && *word != 0)
        *word = 0;
}

struct form pairing_form(const void *pointer)
{
    struct guarded guarded;
    if (!find_block(pointer, &guarded) || __atomic_load_n(&lost_a_record, __ATOMIC_RELAXED))
        return (struct form){FAMILY_ANY, SIZE_NOT_GIVEN, 0};
    const uint32_t *const word = word_of(pointer);
    const uint32_t record = word != NULL ? *word : 0;
    const uint32_t padding = record >> PADDING_SHIFT & PADDING_UNKNOWN;
    return (struct form){record & FAMILY_MASK,
                         padding == PADDING_UNKNOWN ? SIZE_NOT_GIVEN : guarded.requested - padding,
                         (size_t)1 << (record >> ALIGNMENT_SHIFT & ALIGNMENT_MASK)};
}

/* The block that the program means. Confusing an array with an object moves the pointer by the
 * array's count. */
static const void *block_meant(const char *pointer, enum family released)
{
    if (heap_used_block(&arena, pointer) != NULL)
        return pointer;
    const bool as_array = released == FAMILY_NEW_ARRAY;
    for (size_t bytes = sizeof(size_t); bytes <= COUNT_BYTES_MOST; bytes *= 2) {
        const char *const start = as_array ? pointer + bytes : pointer - bytes;
        const struct form made = pairing_form(start);
        if (made.family != FAMILY_ANY)
            return (as_array ? made.family != FAMILY_NEW_ARRAY && bytes <= BLOCK_UNIT
                             : made.family == FAMILY_NEW_ARRAY && bytes <= made.size &&
                                   bytes <= larger(made.alignment, BLOCK_UNIT))
                       ? start
                       : pointer;
    }
    return pointer;
}

static bool sizes_differ(struct form made, struct form released)
{
    return made.size != SIZE_NOT_GIVEN && released.size != SIZE_NOT_GIVEN &&
           made.size != released.size;
}

bool pairing_allows(const void *pointer, struct form released)
{
    const struct form made = pairing_form(block_meant(pointer, released.family));
    return made.family == FAMILY_ANY ||
           (made.family == released.family && !sizes_differ(made, released) &&
            (made.family == FAMILY_MALLOC || made.alignment == larger(released.alignment, 1)));
}

static void describe_alignment(struct text *text, size_t alignment)
{
    if (alignment > 1)
        text_format(text, "alignment %zu", alignment);
    else
        text_format(text, "no alignment");
}

void pairing_stop(const char *call, const void *pointer, struct form released)
{
    static const char *const makers[] = {"malloc", "new", "new[]", "?"};
    static const char *const releasers[] = {"free", "delete", "delete[]", "?"};
    const void *const block = block_meant(pointer, released.family);
    const struct form made = pairing_form(block);
    struct guarded guarded = {0};
    find_block(block, &guarded);

    char buffer[160];
    struct text text = text_over(buffer, sizeof buffer);
    text_format(&text, "a %zu-byte block from %s ",
                made.size != SIZE_NOT_GIVEN ? made.size : guarded.requested, makers[made.family]);
    if (made.family != released.family) {
        text_format(&text, "must be released with %s", releasers[made.family]);
    } else if (sizes_differ(made, released)) {
        text_format(&text, "is deleted with size %zu; look for a missing virtual destructor",
                    released.size);
    } else {
        text_format(&text, "with ");
        describe_alignment(&text, made.alignment);
        text_format(&text, " is deleted with ");
        describe_alignment(&text, released.alignment);
    }
    report_fatal("%s(%p): mismatch: %s", call, pointer, buffer);
    pairing_abort(block);
}

void pairing_abort(const void *block)
{
    damage_abort(
        &(struct blame){.noticed_at = sites_capture(), .allocated_at = origin_last_site(block)},
        report_fatal);
}
