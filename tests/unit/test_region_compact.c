/* Compaction, alone and among random calls. */
#include "region_support.h"

#define SLOTS 64
#define RANDOM_STEPS 3000

struct slot {
    void *pointer;
    size_t size;
    size_t alignment;
};

/* A slot's block is filled with the slot's number. */
struct client {
    fitalloc_region *region;
    struct slot slots[SLOTS];
    void *last_moved;
    size_t moves;
    unsigned seed;
};

static void follow_move(void *from, void *to, size_t size, void *context)
{
    struct client *const client = context;
    assert_true(to < from && to > client->last_moved);
    assert_int_equal(fitalloc_region_usable_size(client->region, to), size);
    assert_null(fitalloc_region_allocate(client->region, 1));
    assert_int_equal(fitalloc_region_free(client->region, to), FITALLOC_BUSY);
    assert_int_equal(fitalloc_region_compact(client->region, NULL, NULL), FITALLOC_BUSY);
    struct slot *const slot = &client->slots[*(unsigned char *)to];
    assert_ptr_equal(slot->pointer, from);
    slot->pointer = client->last_moved = to;
    client->moves++;
}

static size_t compact(struct client *client)
{
    client->last_moved = NULL;
    client->moves = 0;
    assert_int_equal(fitalloc_region_compact(client->region, follow_move, client), FITALLOC_OK);
    return client->moves;
}

static void fill(struct client *client, int number, size_t size, size_t alignment)
{
    void *const pointer = fitalloc_region_allocate_aligned(client->region, size, alignment);
    if (pointer != NULL)
        client->slots[number] = (struct slot){memset(pointer, number, size), size, alignment};
}

static void empty(struct client *client, int number)
{
    expect_freed(client->region, client->slots[number].pointer);
    client->slots[number] = (struct slot){0};
}

static void expect_intact(const struct client *client)
{
    size_t used = 0;
    for (int i = 0; i < SLOTS; i++) {
        const struct slot *const slot = &client->slots[i];
        if (slot->pointer == NULL)
            continue;
        expect_filled(slot->pointer, slot->size, i);
        assert_int_equal((uintptr_t)slot->pointer % slot->alignment, 0);
        used++;
    }
    assert_int_equal(sound_stats(client->region).used_blocks, used);
}

static void blocks_slide_down_and_leave_one_hole(void **state)
{
    struct client client = {.region = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT)};
    for (int i = 0; i < 6; i++)
        fill(&client, i, i == 1 ? 24 : 200, 16);
    char *const first = client.slots[0].pointer;
    empty(&client, 1);
    empty(&client, 4);
    assert_int_equal(compact(&client), 3);
    expect_intact(&client);
    assert_ptr_equal(client.slots[0].pointer, first);
    assert_ptr_equal(client.slots[2].pointer, first + 208);
    assert_ptr_equal(client.slots[3].pointer, first + 2 * 208);
    assert_ptr_equal(client.slots[5].pointer, first + 3 * 208);
    assert_int_equal(sound_stats(client.region).holes, 1);
    assert_int_equal(compact(&client), 0);
}

static void an_aligned_block_slides_to_a_lower_multiple(void **state)
{
    struct client client = {.region = region_in(state, FIXTURE_BYTES, FITALLOC_FIRST_FIT)};
    fill(&client, 0, 9000, 16);
    fill(&client, 1, 100, FIXTURE_ALIGNMENT);
    empty(&client, 0);
    assert_int_equal(compact(&client), 1);
    expect_intact(&client);
    assert_ptr_equal(client.slots[1].pointer,
                     ((struct fixture *)*state)->buffer + FIXTURE_ALIGNMENT);
}

/* No hole is left that the block after it could have slid into. */
static void expect_packed(const struct client *client)
{
    size_t hole = 0;
    for (fitalloc_block block = {0}; fitalloc_region_walk(client->region, &block);) {
        if (block.used && hole > 0) {
            const size_t alignment = client->slots[*(unsigned char *)block.pointer].alignment;
            assert_true(alignment > 16 && (hole < alignment || hole == alignment + 16));
        }
        hole = block.used ? 0 : block.size + 8;
    }
}

static void resize(struct client *client, int number, size_t size)
{
    struct slot *const slot = &client->slots[number];
    const fitalloc_status status = fitalloc_region_reallocate(client->region, &slot->pointer, size);
    if (status == FITALLOC_NO_ROOM)
        return;
    assert_int_equal(status, FITALLOC_OK);
    expect_filled(slot->pointer, size < slot->size ? size : slot->size, number);
    slot->size = size;
    memset(slot->pointer, number, size);
}

static void take_random_step(struct client *client)
{
    const int number = rand_r(&client->seed) % SLOTS;
    const size_t size = 1 + (size_t)rand_r(&client->seed) % 900;
    const int choice = rand_r(&client->seed) % 64;
    if (choice == 0) {
        compact(client);
        expect_packed(client);
    } else if (client->slots[number].pointer == NULL) {
        fill(client, number, size, choice % 3 == 0 ? (size_t)1 << choice % 10 : 16);
    } else if (choice % 2 == 0) {
        resize(client, number, size);
    } else {
        empty(client, number);
    }
}

static void random_calls_keep_contents_and_alignment(void **state)
{
    for (fitalloc_policy policy = FITALLOC_NEXT_FIT; policy <= FITALLOC_WORST_FIT; policy++) {
        struct client client = {.region = region_in(state, FIXTURE_BYTES, policy), .seed = policy};
        for (int step = 0; step < RANDOM_STEPS; step++) {
            take_random_step(&client);
            expect_intact(&client);
            const size_t largest = sound_stats(client.region).largest_hole;
            assert_int_equal(fitalloc_region_largest_request(client.region),
                             largest > 0 ? largest - 8 : 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        REGION_TEST(blocks_slide_down_and_leave_one_hole),
        REGION_TEST(an_aligned_block_slides_to_a_lower_multiple),
        REGION_TEST(random_calls_keep_contents_and_alignment),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
