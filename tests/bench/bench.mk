# `make bench` compares fitalloc with its peers, and `make bench-quick` does so roughly. For the
# settings WORKLOADS, ALLOCATORS, ROUNDS and OTHER, see docs/performance.md.
BENCH_BUILD := $(BUILD)/bench
BENCH_WORKLOADS := tests/bench/workloads
BENCH_FLAGS := -std=gnu11 -D_GNU_SOURCE -O2 -g -Wall -Wextra -fno-builtin -pthread
ROUNDS ?= 0
WATCHED_OBJECTS := $(LIBRARY_OBJECTS:$(BUILD)/%=$(BENCH_BUILD)/%) $(BENCH_BUILD)/obj/tests/bench/lock_watch.o

.PHONY: bench bench-quick bench-programs

$(BENCH_BUILD)/runner: $(wildcard tests/bench/runner/*)
	@mkdir -p $(@D)
	$(call say,CC,$@)
	$(CC) $(BENCH_FLAGS) -o $@ $(filter %.c,$^) -lm -ldl

$(BENCH_BUILD)/patterns: $(wildcard $(BENCH_WORKLOADS)/*.[ch])
	@mkdir -p $(@D)
	$(call say,CC,$@)
	$(CC) $(BENCH_FLAGS) -o $@ $(filter %.c,$^)

$(BENCH_BUILD)/containers: $(BENCH_WORKLOADS)/containers.cc
	@mkdir -p $(@D)
	$(call say,CC,$@)
	$(CXX) -std=c++17 -O2 -o $@ $<

$(BENCH_BUILD)/huge_sbrk.so: tests/bench/huge_sbrk.c
	@mkdir -p $(@D)
	$(call say,CC,$@)
	$(CC) $(BENCH_FLAGS) -shared -fPIC -o $@ $<

$(BENCH_BUILD)/obj/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(call say,CC,"$< with a watched lock")
	$(COMPILE) $(OBJECT_FLAGS) -include tests/bench/lock_watch.h -c $< -o $@

$(BENCH_BUILD)/watched.so: $(WATCHED_OBJECTS)
	$(call say,LD,$@)
	$(CC) $(CFLAGS) -shared -pthread -o $@ $^ -Wl,-z,now,--gc-sections,-Bsymbolic-functions,--wrap=syscall

bench-programs: all $(addprefix $(BENCH_BUILD)/,runner patterns containers huge_sbrk.so watched.so)

bench-quick: ROUNDS = 1
bench-quick: WORKLOADS = programs patterns sweep
bench-quick: ALLOCATORS = mimalloc tcmalloc fitalloc
bench bench-quick:
	@tools/install-packages.sh tests/bench/packages.txt
	@$(MAKE) -s bench-programs
	@$(BENCH_BUILD)/runner $(BUILD) $(ROUNDS) '$(WORKLOADS)' '$(ALLOCATORS)' '$(OTHER)'

-include $(WATCHED_OBJECTS:.o=.d)
