#include "observe/observer.h"

#include <unistd.h>

static pid_t own_process;

void observers_claim_process(void)
{
    own_process = getpid();
}

bool observers_own_process(void)
{
    return own_process == getpid();
}
