/* FITALLOC_CHECK for C++: the stand-ins for new and delete, and the observer of free and realloc.
 *
 * A stand-in always calls the runtime's operator, so new_handler and bad_alloc are the runtime's
 * business. One operator calls another, and at last malloc or free. The outermost new writes its
 * record last; the outermost delete checks first, and then lets the block be released in any way.
 */
#include "core/tag.h"
#include "observe/guard/cxx_runtime.h"
#include "observe/guard/pairing.h"
#include "observe/observer.h"
#include "options/options.h"

static const struct form any_form = {FAMILY_ANY, SIZE_NOT_GIVEN, 0};
static const struct form free_form = {FAMILY_MALLOC, SIZE_NOT_GIVEN, 0};

static struct calls below;
static bool diverted;
/* Once other operators are found, whose blocks may rightly end in the runtime's, or the reverse. */
static bool given_up;
/* The request that starts the library may come from an operator that is running already. */
static bool had_request;
/* Aligned blocks have records in a C program too, for free_aligned_sized(). */
static bool had_aligned;

static void check(const char *call, const void *pointer, struct form released);

static void *made(void *pointer, struct form form)
{
    pairing_record(pointer, form);
    return pointer;
}

static void releasing(const void *pointer, struct form form)
{
    check(form.family == FAMILY_NEW ? "delete" : "delete[]", pointer, form);
    pairing_record(pointer, any_form);
}

/* Each form: its symbol after the family's part, parameters, arguments, size and alignment.
 * std::align_val_t is a size_t, and std::nothrow_t is passed by reference. */
/* clang-format off */
#define NEW_FORMS(X, name, family)                                                                 \
    X(name##m, family, (size_t size), (size), size, 0)                                             \
    X(name##mRKSt9nothrow_t, family, (size_t size, const void *tag), (size, tag), size, 0)         \
    X(name##mSt11align_val_t, family, (size_t size, size_t align), (size, align), size, align)     \
    X(name##mSt11align_val_tRKSt9nothrow_t, family, (size_t size, size_t align, const void *tag),  \
      (size, align, tag), size, align)

#define DELETE_FORMS(X, name, family)                                                              \
    X(name##Pv, family, (void *pointer), (pointer), SIZE_NOT_GIVEN, 0)                             \
    X(name##Pvm, family, (void *pointer, size_t size), (pointer, size), size, 0)                   \
    X(name##PvRKSt9nothrow_t, family, (void *pointer, const void *tag), (pointer, tag),            \
      SIZE_NOT_GIVEN, 0)                                                                           \
    X(name##PvSt11align_val_t, family, (void *pointer, size_t align), (pointer, align),            \
      SIZE_NOT_GIVEN, align)                                                                       \
    X(name##PvmSt11align_val_t, family, (void *pointer, size_t size, size_t align),                \
      (pointer, size, align), size, align)                                                         \
    X(name##PvSt11align_val_tRKSt9nothrow_t, family,                                               \
      (void *pointer, size_t align, const void *tag), (pointer, align, tag), SIZE_NOT_GIVEN, align)

#define EACH_NEW(X) NEW_FORMS(X, nw, FAMILY_NEW) NEW_FORMS(X, na, FAMILY_NEW_ARRAY)
#define EACH_DELETE(X) DELETE_FORMS(X, dl, FAMILY_NEW) DELETE_FORMS(X, da, FAMILY_NEW_ARRAY)

// NOLINTBEGIN(bugprone-macro-parentheses): they are lists in parentheses already
#define DEFINE_NEW(name, family, parameters, arguments, size, alignment)                           \
    static any_function *original_##name;                                                          \
    static void *stand_in_##name parameters                                                        \
    {                                                                                              \
        return made(((void *(*)parameters)original_##name)arguments,                               \
                    (struct form){family, size, alignment});                                       \
    }

#define DEFINE_DELETE(name, family, parameters, arguments, size, alignment)                        \
    static any_function *original_##name;                                                          \
    static void stand_in_##name parameters                                                         \
    {                                                                                              \
        releasing(pointer, (struct form){family, size, alignment});                                \
        ((void (*)parameters)original_##name)arguments;                                            \
    }
// NOLINTEND(bugprone-macro-parentheses)

#define ENTRY(name, ...) {"_Z" #name, (any_function *)stand_in_##name, &original_##name},

EACH_NEW(DEFINE_NEW)
EACH_DELETE(DEFINE_DELETE)

static const struct stand_in entries[] = {EACH_NEW(ENTRY) EACH_DELETE(ENTRY)};
/* clang-format on */
static const struct stand_ins stand_ins = {entries, sizeof entries / sizeof *entries};

static void check(const char *call, const void *pointer, struct form released)
{
    if (pointer == NULL || __atomic_load_n(&given_up, __ATOMIC_RELAXED) ||
        LIKELY(pairing_allows(pointer, released)))
        return;
    if (cxx_runtime_is_alone(&stand_ins))
        pairing_stop(call, pointer, released);
    __atomic_store_n(&given_up, true, __ATOMIC_RELAXED);
}

static void divert(void)
{
    if (cxx_runtime_divert(&stand_ins))
        __atomic_store_n(&diverted, true, __ATOMIC_RELAXED);
}

static bool is_diverted(void)
{
    return __atomic_load_n(&diverted, __ATOMIC_RELAXED);
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    if (UNLIKELY(zeroed && cxx_runtime_may_be_arriving()))
        divert();
    if (UNLIKELY(!had_request && is_diverted())) {
        had_request = true;
        return made(below.allocate(size, alignment, zeroed), any_form);
    }
    if (LIKELY(alignment == BLOCK_UNIT))
        return below.allocate(size, alignment, zeroed);
    WRITE_SHARED(had_aligned, true);
    return made(below.allocate(size, alignment, zeroed),
                (struct form){FAMILY_MALLOC, size, alignment});
}

static void freeing(const char *call, const void *pointer)
{
    if (is_diverted())
        check(call, pointer, free_form);
    if (is_diverted() || READ_SHARED(had_aligned))
        pairing_forget(pointer);
}

static void *resize(void *pointer, size_t size)
{
    freeing("realloc", pointer);
    return below.resize(pointer, size);
}

static void release(void *pointer, const char *call)
{
    freeing(call, pointer);
    below.release(pointer, call);
}

static bool start(struct calls *calls)
{
    if (!options.check)
        return false;
    divert();
    had_request = !is_diverted();
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    calls->release = release;
    return true;
}

const struct observer operators_observer = {.start = start};
