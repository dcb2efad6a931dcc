# `make test-cross` builds everything for aarch64, without a warning, and tests it under qemu-user.
CROSS_TARGET := aarch64-linux-gnu
CROSS_BUILD := $(BUILD)/aarch64
CROSS_CMOCKA ?= $(BUILD)/aarch64-cmocka

.PHONY: test-cross

$(CROSS_CMOCKA)/libcmocka.so:
	tests/cross/fetch-cmocka.sh $(@D)

test-cross: all $(CROSS_CMOCKA)/libcmocka.so
	$(MAKE) -s BUILD=$(CROSS_BUILD) CC=$(CROSS_TARGET)-gcc AR=$(CROSS_TARGET)-ar CFLAGS='-O2 -Werror' \
		CROSS_CMOCKA=$(CROSS_CMOCKA) CPPFLAGS='-isystem $(CROSS_CMOCKA)' LDFLAGS='-L$(CROSS_CMOCKA)' \
		all units $(CROSS_BUILD)/omit.so $(CROSS_BUILD)/tests/programs/map/layout $(CROSS_UNIT_RUNS)
	@sed -n 's/^test_/left out: &/p' tests/cross/omitted.txt
	@QEMU_LD_PREFIX=/usr/$(CROSS_TARGET) $(RUN_TESTS) $(CROSS_UNIT_RUNS) tests/cross/test_*.sh

# The runner takes shell scripts, so each unit test gets one that starts it under qemu.
CROSS_UNIT_RUNS = $(UNIT_NAMES:%=$(CROSS_BUILD)/qemu/%.sh)
$(BUILD)/qemu/%.sh: always
	@mkdir -p $(@D)
	@echo 'exec tests/cross/run-unit.sh $(BUILD) $(CROSS_CMOCKA) $*' >$@

$(BUILD)/omit.so: tests/cross/omit.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -shared -fPIC -o $@ $< -lcmocka
