#include "dump/dump.h"

#include "dump/names.h"
#include "dump/parts.h"
#include "support/input_file.h"
#include "support/message.h"

#include <unistd.h>

bool dump_load(struct dump *dump, int descriptor, const char *path)
{
    *dump = (struct dump){.path = path, .descriptor = descriptor};
    if (dump_read_frame(dump) && dump_read_facts(dump) && dump_read_tables(dump) &&
        dump_read_names(dump) && dump_read_layout(dump))
        return true;
    dump_close(dump);
    return false;
}

bool dump_open(struct dump *dump, const char *path)
{
    const int descriptor = input_open(path, DUMP_MAGIC);
    if (descriptor < 0)
        return false;
    if (dump_load(dump, descriptor, input_name(path)))
        return true;
    complain("%s %s", dump->path, dump->problem);
    return false;
}

void dump_close(struct dump *dump)
{
    dump_free_names(dump);
    dump_free_tables(dump);
    close(dump->descriptor);
    dump->descriptor = -1;
}

const char *block_state_name(enum block_state state)
{
    static const char *const names[] = {
        [BLOCK_USED] = "used", [BLOCK_HOLE] = "hole", [BLOCK_CACHED] = "cached"};
    return names[state];
}
