# `make test-cross-PROCESSOR` builds everything for that processor, without a warning, and tests it
# under qemu-user. CI runs `make test-cross`, which is aarch64; `make test-ports` is the other two.
CROSS_TESTS := $(addprefix test-cross-,aarch64 riscv64 ppc64le)
CROSS_CFLAGS ?= -O2
CROSS_CMOCKA ?= $(BUILD)/cmocka
CMOCKA_FEATURES := CLOCK_REALTIME GCC_THREAD_LOCAL_STORAGE INTTYPES_H MALLOC_H SIGLONGJMP SIGNAL_H \
	STRINGS_H STRSIGNAL STRUCT_TIMESPEC

.PHONY: test-cross test-ports $(CROSS_TESTS)
test-cross: test-cross-aarch64
test-ports: test-cross-riscv64 test-cross-ppc64le

$(CROSS_CMOCKA)/src/cmocka.c:
	tests/cross/fetch-cmocka.sh $(CROSS_CMOCKA)

$(CROSS_TESTS): CROSS_TARGET = $(subst ppc,powerpc,$*)-linux-gnu
$(CROSS_TESTS): CROSS_BUILD = $(BUILD)/$*
$(CROSS_TESTS): CROSS_UNIT_RUNS = $(UNIT_NAMES:%=$(CROSS_BUILD)/qemu/%.sh)
$(CROSS_TESTS): CROSS_SETTINGS = -s BUILD=$(CROSS_BUILD) AR=$(CROSS_TARGET)-ar \
	CC='$(CROSS_TARGET)-gcc -fasynchronous-unwind-tables' \
	CFLAGS='$(CROSS_CFLAGS) -Werror' CROSS_CMOCKA=$(CROSS_CMOCKA) \
	CPPFLAGS='-isystem $(CROSS_CMOCKA)/include' LDFLAGS=-L$(CROSS_BUILD)/lib
$(CROSS_TESTS): test-cross-%: all $(CROSS_CMOCKA)/src/cmocka.c
	$(MAKE) $(CROSS_SETTINGS) $(CROSS_BUILD)/lib/omit.so
	$(MAKE) $(CROSS_SETTINGS) all units $(CROSS_BUILD)/tests/programs/map/layout \
		$(CROSS_BUILD)/tests/programs/guard/leaky_threads $(CROSS_UNIT_RUNS)
	@sed -n 's/^test_/left out: &/p' tests/cross/omitted.txt
	@PROCESSOR=$* QEMU_LD_PREFIX=/usr/$(CROSS_TARGET) $(RUN_TESTS) $(CROSS_UNIT_RUNS) tests/cross/test_*.sh

# The runner takes shell scripts, so each unit test gets one that starts it under qemu.
$(BUILD)/qemu/%.sh: always
	@mkdir -p $(@D)
	@echo 'exec tests/cross/run-unit.sh $(BUILD) $*' >$@

$(BUILD)/lib/libcmocka.so: $(CROSS_CMOCKA)/src/cmocka.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CMOCKA_FEATURES:%=-DHAVE_%) -w -shared -fPIC -o $@ $<

$(BUILD)/lib/omit.so: tests/cross/omit.c $(BUILD)/lib/libcmocka.so
	$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -shared -fPIC -o $@ $< -lcmocka
