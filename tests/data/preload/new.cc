// operator new calls its handler, then throws, when malloc fails.
#include <cstdint>
#include <cstdio>
#include <map>
#include <new>

struct alignas(4096) Page {
    char bytes[4096];
};

static volatile std::size_t too_large = std::size_t{1} << 60;
static void *volatile kept;
static int handled;

static void handle()
{
    if (++handled == 3)
        std::set_new_handler(nullptr);
}

int main()
{
    bool thrown = false;
    std::set_new_handler(handle);
    try {
        kept = new char[too_large];
    } catch (const std::bad_alloc &) {
        thrown = true;
    }
    kept = new (std::nothrow) char[too_large];

    std::map<int, Page> pages;
    bool aligned = true;
    for (int i = 0; i < 1000; i++)
        aligned &= reinterpret_cast<std::uintptr_t>(&pages[i]) % alignof(Page) == 0;
    std::printf("handler %d, bad_alloc %d, nothrow %d, aligned %d\n", handled, thrown, !kept,
                aligned);
}
