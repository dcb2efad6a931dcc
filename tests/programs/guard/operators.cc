// Ways to pair new and delete, of which the first argument picks one. It is also a plugin, and with
// REPLACED it has two operators of its own.
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <stdexcept>

#ifdef REPLACED
static int own_calls;

void *operator new(std::size_t size)
{
    own_calls++;
    for (;; std::get_new_handler()()) {
        if (void *const block = std::malloc(size + 16))
            return static_cast<char *>(block) + REPLACED;
        if (std::get_new_handler() == nullptr)
            throw std::bad_alloc();
    }
}

void operator delete(void *block) noexcept
{
    std::free(block != nullptr ? static_cast<char *>(block) - REPLACED : nullptr);
}
#endif

namespace
{

struct Base {
    long first;
};
struct Derived : Base {
    long more[4];
};
struct Counted {
    ~Counted()
    {
    }
    long value;
};
struct alignas(64) Wide {
    ~Wide()
    {
    }
    char bytes[64];
};

constexpr std::align_val_t wide{64};
int *const early = new int[3];
int handled;

void handle()
{
    if (++handled == 3)
        std::set_new_handler(nullptr);
}

bool refuses_politely()
{
    volatile std::size_t too_large = std::size_t{1} << 60;
    std::set_new_handler(handle);
    try {
        delete[] new char[too_large];
    } catch (const std::bad_alloc &) {
        return handled == 3 && new (std::nothrow) char[too_large] == nullptr;
    }
    return false;
}

bool pairs_rightly()
{
    delete[] early;
    for (std::size_t size : {0, 1, 24, 100, 70000}) {
        operator delete(operator new(size));
        operator delete(operator new(size), size);
        operator delete[](operator new[](size), size);
        operator delete(operator new(size, std::nothrow), std::nothrow);
        operator delete[](operator new[](size, std::nothrow), std::nothrow);
        operator delete(operator new(size, wide), size, wide);
        operator delete[](operator new[](size, wide), size, wide);
        operator delete(operator new(size, wide, std::nothrow), wide, std::nothrow);
        operator delete[](operator new[](size, wide, std::nothrow), wide, std::nothrow);
        delete[] new Counted[size];
        delete[] new Wide[size];
        std::free(std::realloc(std::malloc(size), size + 1));
    }
    delete new Wide;
    delete new std::runtime_error("a text that the runtime allocates and frees");
    operator delete(nullptr, 8);
#ifdef REPLACED
    if (own_calls < 20)
        return false;
#endif
    return refuses_politely();
}

} // namespace

// NOLINTBEGIN
extern "C" int run_case(const char *name)
{
    const auto is = [name](const char *other) { return std::strcmp(name, other) == 0; };
    void (*const release)(void *) = operator delete;
    if (is("new_free")) {
        int *const block = new int; /* the allocation */
        std::free(block);           /* the release */
    }
    if (is("new_realloc"))
        std::free(std::realloc(new int, 8));
    if (is("new_array_delete"))
        delete[] new int;
    if (is("array_free"))
        std::free(new (std::nothrow) int[5]);
    if (is("array_delete"))
        delete new int[5];
    if (is("early_delete"))
        release(early);
    if (is("counted_delete"))
        delete new Counted[5];
    if (is("wide_delete"))
        delete new Wide[5];
    if (is("malloc_delete"))
        delete static_cast<int *>(std::malloc(4));
    if (is("strdup_array_delete"))
        delete[] strdup("abc");
    if (is("base_delete"))
        delete static_cast<Base *>(new Derived);
    if (is("array_size"))
        operator delete[](operator new[](30), 31);
    if (is("alignment_lost"))
        operator delete(operator new(10, wide));
    if (is("alignment_wrong"))
        operator delete (operator new(10, wide), std::align_val_t{32});
    if (is("keep_empty_arrays")) {
        static void *volatile kept[2];
        kept[0] = new Counted[0];
        kept[1] = new Wide[0];
    }
    if (is("lose_empty_array"))
        new Counted[0];
    return is("right") && !pairs_rightly();
}

extern "C" int *make_int()
{
    return new int;
}

#ifndef PLUGIN
int main(int, char **argv)
{
    return run_case(argv[1]);
}
#endif
// NOLINTEND
