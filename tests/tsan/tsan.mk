# `make test-tsan`: threads under ThreadSanitizer, which keeps the libc names for itself.
TSAN_BUILD := $(BUILD)/tsan
# The fences that it warns of belong to FITALLOC_CHECK, which these tests leave off.
TSAN_FLAGS := -O1 -g -fsanitize=thread -DFITALLOC_RENAMED -Wno-unknown-warning-option -Wno-tsan
TSAN_OBJECTS := $(LIBRARY_OBJECTS:$(BUILD)/%=$(TSAN_BUILD)/%)

.PHONY: test-tsan

$(TSAN_BUILD)/obj/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(call say,CC,$@)
	$(CC) $(BASE_FLAGS) $(OBJECT_FLAGS) $(TSAN_FLAGS) -MMD -MP -c $< -o $@

$(TSAN_BUILD)/mix $(TSAN_BUILD)/race: $(TSAN_BUILD)/%: tests/programs/preload/%.c $(TSAN_OBJECTS) \
		tests/programs/preload/check.h tests/tsan/renamed.h
	$(call say,CC,$@)
	$(CC) $(BASE_FLAGS) $(TSAN_FLAGS) -include tests/tsan/renamed.h -pthread -o $@ $< $(TSAN_OBJECTS)

test-tsan: $(TSAN_BUILD)/mix $(TSAN_BUILD)/race
	@$(RUN_TESTS) tests/tsan/test_*.sh

test: test-tsan

-include $(TSAN_OBJECTS:.o=.d)
