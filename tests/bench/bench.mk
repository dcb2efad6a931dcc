# `make bench` compares fitalloc with its peers. WORKLOADS='lua pairs' runs some of the workloads,
# ALLOCATORS='glibc fitalloc' some of the allocators, and ROUNDS=9 more rounds.
BENCH_BUILD := $(BUILD)/bench
BENCH_WORKLOADS := tests/bench/workloads
BENCH_FLAGS := -std=gnu11 -D_GNU_SOURCE -O2 -g -Wall -Wextra -fno-builtin -pthread
ROUNDS ?= 5

.PHONY: bench bench-programs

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

bench-programs: all $(addprefix $(BENCH_BUILD)/,runner patterns containers)

bench:
	@tools/install-packages.sh tests/bench/packages.txt
	@$(MAKE) -s bench-programs
	@$(BENCH_BUILD)/runner $(BUILD) $(ROUNDS) '$(WORKLOADS)' '$(ALLOCATORS)'
