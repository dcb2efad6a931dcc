# The archive holds one object, in which only the names of include/fitalloc.h are global, so that
# it cannot clash with a program's own heap_init(). It has objects of its own because hardening
# flags would make it need libc, and names inside link-time optimisation's bytecode cannot be hidden.
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)
ARCHIVE_OBJECTS := $(REGION_OBJECTS:$(BUILD)/obj/%=$(BUILD)/archive/%)
ARCHIVE_OWN_OBJECTS := $(filter $(BUILD)/archive/src/region/%,$(ARCHIVE_OBJECTS))

$(BUILD)/archive/src/%.o: src/%.c Makefile src/region/region.mk
	@mkdir -p $(@D)
	$(call say,CC,"$< for the archive")
	$(COMPILE) $(OBJECT_FLAGS) -fno-stack-protector -U_FORTIFY_SOURCE -fno-lto -c $< -o $@

# From an archive, the linker takes only the objects that regions need.
$(BUILD)/archive/below.a: $(filter-out $(ARCHIVE_OWN_OBJECTS),$(ARCHIVE_OBJECTS))
	rm -f $@
	$(AR) qcs $@ $^

# Always GNU ld, which comes with objcopy: lld lacks --gc-keep-exported, and mold 1.10 crashes.
$(BUILD)/archive/fitalloc-region.o: $(ARCHIVE_OWN_OBJECTS) $(BUILD)/archive/below.a
	$(CC) -fuse-ld=bfd -nostdlib -r -Wl,--gc-sections,--gc-keep-exported -o $@ $^
	$(OBJCOPY) --localize-hidden $@

$(BUILD)/libfitalloc-region.a: $(BUILD)/archive/fitalloc-region.o
	$(call say,AR,$@)
	rm -f $@
	$(AR) qcs $@ $^

-include $(ARCHIVE_OBJECTS:.o=.d)
