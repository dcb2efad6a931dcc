#include "format/lineage.h"

#include "format/checksum.h"

#include <string.h>

uint32_t lineage_key(const char *variable, const char *value)
{
    return checksum_add(checksum_add(0, variable, strlen(variable) + 1), value, strlen(value));
}

/* Reads "NUMBER:". */
static bool read_field(const char **text, uint32_t *number)
{
    const char *next = *text;
    uint64_t sum = 0;
    for (; *next >= '0' && *next <= '9' && sum <= UINT32_MAX; next++)
        sum = sum * 10 + (uint64_t)(*next - '0');
    if (next == *text || *next != ':' || sum > UINT32_MAX)
        return false;
    *text = next + 1;
    *number = (uint32_t)sum;
    return true;
}

bool lineage_find(const char *records, uint32_t key, struct lineage *found)
{
    uint32_t its_key, pid, length;
    while (records != NULL && read_field(&records, &its_key) && read_field(&records, &pid) &&
           read_field(&records, &length) && strlen(records) >= length) {
        if (its_key == key) {
            *found = (struct lineage){(int)pid, records, length};
            return true;
        }
        records += length;
    }
    return false;
}
