#include "arena/slack.h"

#include "pages/pages.h"

/* The slack is at most this share of the live data, and the swing. */
#define SLACK_SHARE 4
/* The live data swings by about so many blocks, but is taken to swing by no more than this share.
 */
#define SWING_BLOCKS 8
#define SWING_SHARE 2
/* Churn frees a block or two before it allocates. A larger fall in the live data is not churn,
 * unless half as much is allocated meanwhile. */
#define FALL_MOST (48 * MIB)
#define DECAY_SHARE 3

static size_t slack;
static size_t swing;
static size_t live_before; /* the highest lately, less what has been taken since */
static size_t live_most; /* the same, less only the refaults: temporary blocks do not hide a fall */

size_t slack_bytes(size_t live)
{
    if (live + FALL_MOST < READ_SHARED(live_before) ||
        live + FALL_MOST + READ_SHARED(swing) < READ_SHARED(live_most))
        return 0;
    return smaller(READ_SHARED(slack), live / SLACK_SHARE + READ_SHARED(swing));
}

void slack_learn(size_t refaulted, size_t live)
{
    const size_t known = slack_bytes(live);
    /* With few idle pages, the program is only growing again. */
    WRITE_SHARED(slack, larger(known, smaller(known + refaulted, 2 * pages.idle_bytes)));
    WRITE_SHARED(live_most, larger(live, known > 0 ? excess(live_most, refaulted) : 0));
    if (known == 0)
        WRITE_SHARED(live_before, live);
    WRITE_SHARED(swing, smaller(swing - swing / SWING_BLOCKS + refaulted, live / SWING_SHARE));
}

void slack_note_taken(size_t bytes, size_t live)
{
    WRITE_SHARED(live_before, larger(live, excess(live_before, bytes)));
}

void slack_decay(void)
{
    WRITE_SHARED(slack, slack - slack / DECAY_SHARE);
}
