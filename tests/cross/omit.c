/* Preloaded into a unit test, to leave out the test that OMIT_TEST names. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

static __attribute__((constructor)) void omit_test(void)
{
    cmocka_set_skip_filter(getenv("OMIT_TEST"));
}
