/* Hints to the compiler. */
#ifndef FITALLOC_CORE_COMPILER_H
#define FITALLOC_CORE_COMPILER_H

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))

/* On a variable's declaration, it saves a load from the global offset table. */
#define INTERNAL __attribute__((visibility("hidden")))

/* For a word that another thread reads or writes without a lock. They are relaxed atomics, which is
 * what ThreadSanitizer is told. Elsewhere volatile gives the same single instruction, and unlike
 * gcc's atomics does not make it reload everything else. */
#if defined(__SANITIZE_THREAD__) || defined(FITALLOC_RENAMED)
#define READ_SHARED(place) __atomic_load_n(&(place), __ATOMIC_RELAXED)
#define WRITE_SHARED(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELAXED)
#define READ_FENCED(place) READ_SHARED(place)
#else
#define READ_SHARED(place) (*(const volatile __typeof__(place) *)&(place))
#define WRITE_SHARED(place, value) ((void)(*(volatile __typeof__(place) *)&(place) = (value)))
/* A fence before it does what volatile would, and the load can be part of a comparison. */
#define READ_FENCED(place) (place)
#endif

/* As WRITE_SHARED(), and whoever acquires the value sees all that this thread wrote before. */
#define PUBLISH(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELEASE)

#endif
