# For riscv64, gcc before 13 makes a call of each atomic operation on a byte. Those functions are
# linked in, so that the library still needs only libc.
ifneq ($(filter riscv64-%,$(shell $(CC) -dumpmachine)),)
$(BUILD)/libfitalloc.so: $(wildcard $(shell $(CC) -print-file-name=libatomic.a))
endif
