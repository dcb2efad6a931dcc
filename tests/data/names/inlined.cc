// Loses a block on line 8, in a static function that is inlined.
#include <cstdlib>

static void *volatile sink;

static inline __attribute__((always_inline)) void grab()
{
    sink = std::malloc(99);
    sink = nullptr;
}

int main()
{
    sink = nullptr;
    grab();
}
