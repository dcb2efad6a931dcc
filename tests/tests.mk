# `make test` runs every suite; `make test-unit`, `test-preload` and `test-cli` run one.
TEST_BUILD := $(BUILD)/tests
UNIT_NAMES := $(basename $(notdir $(wildcard tests/unit/test_*.c)))
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out tests/unit/test_%,$(wildcard tests/unit/*.c)))
PROGRAM_SOURCES := $(wildcard tests/programs/*.c tests/programs/*/*.c)
# lib*.c become shared objects, and the other files programs.
PROGRAMS := $(foreach source,$(PROGRAM_SOURCES),$(patsubst tests/%.c,$(TEST_BUILD)/%$(if \
	$(filter lib%,$(notdir $(source))),.so),$(source)))
PROGRAM_FLAGS = $(BASE_FLAGS) -Itests/programs -Wall -Wextra -O1 -g -fno-builtin -pthread -MMD -MP
UNIT_RUNS := $(foreach name,$(UNIT_NAMES),$(TEST_BUILD)/unit/$(name) \
	valgrind:$(TEST_BUILD)/unit/$(name) $(BUILD)/asan/tests/unit/$(name))
RUN_TESTS = BUILD=$(abspath $(BUILD)) tests/run.sh

.PHONY: deps test test-unit test-preload test-cli units asan-units programs
.SECONDARY:

deps:
	tools/install-packages.sh tests/packages/*.txt

$(BUILD)/obj/tests/%.o: WARNINGS := -Wall -Wextra

$(TEST_BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(UNIT_SUPPORT) $(BUILD)/internal.a
	@mkdir -p $(@D)
	$(call say,CC,$@)
	$(CC) $(CFLAGS) $(LDFLAGS) -pthread -Wl,--gc-sections -o $@ $^ -lcmocka

$(TEST_BUILD)/programs/%.so: tests/programs/%.c
	@mkdir -p $(@D)
	$(call say,CC,$@)
	$(CC) $(PROGRAM_FLAGS) -shared -fPIC -o $@ $<

$(TEST_BUILD)/programs/%: tests/programs/%.c
	@mkdir -p $(@D)
	$(call say,CC,$@)
	$(CC) $(PROGRAM_FLAGS) -o $@ $< -ldl

units: $(addprefix $(TEST_BUILD)/unit/,$(UNIT_NAMES))
programs: $(PROGRAMS)

asan-units:
	$(MAKE) BUILD=$(BUILD)/asan CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all' units

test-unit: units asan-units
	@$(RUN_TESTS) $(UNIT_RUNS)

test-preload test-cli: test-%: all programs
	@$(RUN_TESTS) tests/$*/test_*.sh

test: all programs units asan-units
	@$(RUN_TESTS) $(wildcard tests/preload/test_*.sh tests/cli/test_*.sh) $(UNIT_RUNS)

-include $(wildcard $(BUILD)/obj/tests/unit/*.d $(TEST_BUILD)/programs/*.d $(TEST_BUILD)/programs/*/*.d)
