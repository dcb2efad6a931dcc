#include "observe/dump/rss.h"

#include "arena/arena.h"
#include "observe/dump/residency.h"
#include "os/rss.h"
#include "os/table_list.h"

void rss_add_facts(struct dump_facts *facts)
{
    rss_survey(&(struct rss_subject){"/proc/thread-self/status", "/proc/thread-self/smaps",
                                     (uintptr_t)arena.base, arena.size, table_list_has,
                                     residency_of_tables},
               facts);
}
