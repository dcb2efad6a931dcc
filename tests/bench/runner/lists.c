/* What is run, and under what. */
#include "runner.h"

#define SOURCE(name) ("tests/bench/workloads/" name)
#define OWN "@libfitalloc.so"
#define UNCACHED "FITALLOC_CACHE=off"
#define PATTERN "@bench/patterns"

/* clang-format off */
struct allocator allocators[ALLOCATOR_COUNT] = {
    [GLIBC] = {"glibc", {NULL}, {NULL}},
    [MIMALLOC] = {"mimalloc", {"libmimalloc.so.2"}, {NULL}},
    [MIMALLOC_HUGE] = {"mimalloc", {"libmimalloc.so.2"}, {"MIMALLOC_LARGE_OS_PAGES=1"}},
    [JEMALLOC] = {"jemalloc", {"libjemalloc.so.2"}, {NULL}},
    [JEMALLOC_HUGE] = {"jemalloc", {"libjemalloc.so.2"}, {"MALLOC_CONF=thp:always"}},
    [TCMALLOC] = {"tcmalloc", {"libtcmalloc_minimal.so.4"}, {NULL}},
    [TCMALLOC_HUGE] = {"tcmalloc", {"@bench/huge_sbrk.so", "libtcmalloc_minimal.so.4"}, {NULL}},
    [FITALLOC] = {"fitalloc", {OWN}, {NULL}},
    [OTHER] = {"other", {NULL}, {NULL}},
    [SMALL_PAGES] = {"no-huge", {OWN}, {"FITALLOC_HUGE_PAGES=off"}},
    [FIRST_FIT] = {"first", {OWN}, {"FITALLOC_POLICY=first"}},
    [BEST_FIT] = {"best", {OWN}, {"FITALLOC_POLICY=best"}},
    [UNCACHED_NEXT] = {"off-next", {OWN}, {UNCACHED}},
    [UNCACHED_FIRST] = {"off-first", {OWN}, {UNCACHED, "FITALLOC_POLICY=first"}},
    [UNCACHED_BEST] = {"off-best", {OWN}, {UNCACHED, "FITALLOC_POLICY=best"}},
    [UNCACHED_WORST] = {"off-worst", {OWN}, {UNCACHED, "FITALLOC_POLICY=worst"}},
    [WATCHED] = {"watched", {"@bench/watched.so"}, {NULL}},
};

/* A name that ends in 2 is the workload before it, on two threads. */
const struct workload workloads[WORKLOAD_COUNT] = {
    {"python", PROGRAMS, false, true, {"/usr/bin/python3", SOURCE("job.py")}},
    {"lua", PROGRAMS, false, true, {"lua5.4", SOURCE("job.lua")}},
    {"perl", PROGRAMS, false, true, {"perl", SOURCE("job.pl")}},
    {"sqlite", PROGRAMS, false, true,
     {"sqlite3", "-batch", ":memory:", (".read tests/bench/workloads/job.sql")}},
    {"jq", PROGRAMS, false, true, {"jq", "-n", "-f", SOURCE("job.jq")}},
    {"g++", PROGRAMS, false, false,
     {"g++", "-O1", "-S", "-o", "/dev/null", SOURCE("containers.cc")}},
    {"containers", PROGRAMS, false, true, {"@bench/containers"}},
    {"ffmpeg", PROGRAMS, true, false,
     {"ffmpeg", "-v", "error", "-nostdin", "-f", "lavfi", "-i", "testsrc2=size=1280x720:duration=2",
      "-vf", "scale=960:540,hflip", "-c:v", "mpeg4", "-threads", "2", "-f", "md5", "-"}},
    {"ruby", PROGRAMS, true, false, {"ruby", "--disable-gems", SOURCE("job.rb")}},
    {"z3", PROGRAMS, false, false, {"z3", SOURCE("job.smt2")}},
    {"numpy", PROGRAMS, false, false, {"/usr/bin/python3", SOURCE("arrays.py")}},
    {"redis", PROGRAMS, true, false, {"sh", SOURCE("redis.sh")}},
    {"pairs", PATTERNS, false, true, {PATTERN, "pairs"}},
    {"random", PATTERNS, false, true, {PATTERN, "random"}},
    {"large", PATTERNS, false, true, {PATTERN, "large"}},
    {"realloc", PATTERNS, false, true, {PATTERN, "realloc"}},
    {"phases", PATTERNS, false, true, {PATTERN, "phases"}},
    {"regrow", PATTERNS, false, false, {PATTERN, "regrow"}},
    {"calloc", PATTERNS, false, false, {PATTERN, "calloc"}},
    {"chunks", PATTERNS, false, false, {PATTERN, "chunks"}},
    {"scattered", PATTERNS, false, false, {PATTERN, "scattered"}},
    {"producer", PATTERNS, true, false, {PATTERN, "producer"}},
    {"handoff", PATTERNS, true, false, {PATTERN, "handoff"}},
    {"threads", PATTERNS, true, false, {PATTERN, "threads"}},
    {"sharing", PATTERNS, true, false, {PATTERN, "sharing"}},
    {"mixed", PATTERNS, true, false, {PATTERN, "mixed"}},
    {"pipeline", PATTERNS, true, false, {PATTERN, "pipeline"}},
    {"crowd", PATTERNS, true, false, {PATTERN, "crowd"}},
    {"aligned", PATTERNS, false, false, {PATTERN, "aligned", "1"}},
    {"aligned2", PATTERNS, true, false, {PATTERN, "aligned", "2"}},
    {"paged", PATTERNS, false, false, {PATTERN, "paged", "1"}},
    {"paged2", PATTERNS, true, false, {PATTERN, "paged", "2"}},
    {"buffers", PATTERNS, false, false, {PATTERN, "buffers", "1"}},
    {"buffers2", PATTERNS, true, false, {PATTERN, "buffers", "2"}},
    {"medium", PATTERNS, false, false, {PATTERN, "medium", "1"}},
    {"medium2", PATTERNS, true, false, {PATTERN, "medium", "2"}},
    {"tree", PATTERNS, false, false, {PATTERN, "tree", "1"}},
    {"tree2", PATTERNS, true, false, {PATTERN, "tree", "2"}},
    {"shuffled", PATTERNS, false, false, {PATTERN, "shuffled", "1"}},
    {"shuffled2", PATTERNS, true, false, {PATTERN, "shuffled", "2"}},
    {"resized", PATTERNS, false, false, {PATTERN, "resized", "1"}},
    {"resized2", PATTERNS, true, false, {PATTERN, "resized", "2"}},
    {"collected", PATTERNS, false, false, {PATTERN, "collected", "1"}},
    {"collected2", PATTERNS, true, false, {PATTERN, "collected", "2"}},
};
/* clang-format on */
