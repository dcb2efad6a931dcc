# `make` builds the library, the region archive and the command into build/.
VERSION := 0.1.0
SONAME := libfitalloc.so.0
BUILD ?= build

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
BASE_FLAGS := -std=gnu11 -D_GNU_SOURCE -DFITALLOC_VERSION='"$(VERSION)"' -Iinclude -Isrc -Itools
# Left alone, the compiler turns malloc + memset into a call of calloc, inside calloc too.
NO_BUILTINS := $(addprefix -fno-builtin-,malloc calloc realloc free aligned_alloc posix_memalign)
# The same bytes are a tag, a link and a footer in turn, hence no strict aliasing.
OBJECT_FLAGS := -fPIC -fno-strict-aliasing -fvisibility=hidden -ftls-model=initial-exec -ffunction-sections \
	-fdata-sections -fasynchronous-unwind-tables -fno-tree-slp-vectorize $(NO_BUILTINS)
COMPILE = $(CC) $(BASE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP

# A short line for each file made; V=1 shows the commands, and -s nothing.
ifneq ($(V),1)
.SILENT:
ifeq ($(findstring s,$(firstword -$(MAKEFLAGS))),)
say = printf '  %-3s %s\n' $1 $2
endif
endif

sources = $(sort $(foreach folder,$1,$(wildcard $(folder)/*.c $(folder)/*/*.c)))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(call sources,$1))

REGION_OBJECTS := $(call objects,src/core src/region src/format)
# What every program runs comes first, so that the rest need not be paged in.
HOT_OBJECTS := $(patsubst %,$(BUILD)/obj/src/%.o,observe/chain os/image os/lock os/memory os/range os/table_list os/parse \
	os/system os/text) $(foreach folder,preload options cache arena pages core,$(call objects,src/$(folder)))
LIBRARY_OBJECTS := $(HOT_OBJECTS) $(filter-out $(HOT_OBJECTS),$(call objects,$(wildcard src/*)))
TOOL_OBJECTS := $(call objects,tools)
# What the command and the unit tests may link: everything but the libc names.
INTERNAL_OBJECTS := $(filter-out $(call objects,src/preload),$(LIBRARY_OBJECTS)) \
	$(filter-out %/tools/main.o,$(TOOL_OBJECTS))

.PHONY: all clean demo
.DELETE_ON_ERROR:
all: $(BUILD)/libfitalloc.so $(BUILD)/libfitalloc-region.a $(BUILD)/fitalloc

$(BUILD)/obj/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(call say,CC,$<)
	$(COMPILE) $(OBJECT_FLAGS) -c $< -o $@

# -z now: a lazy binding would run the dynamic linker inside malloc or a signal handler.
$(BUILD)/libfitalloc.so: $(LIBRARY_OBJECTS)
	$(call say,LD,$@)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -static-libgcc -pthread -o $@ $^ \
		-Wl,-soname,$(SONAME),-z,now,-z,relro,-z,nodelete,-z,defs,--gc-sections,--as-needed \
		-Wl,--exclude-libs,ALL,-Bsymbolic-functions
	ln -sf libfitalloc.so $(BUILD)/$(SONAME)

$(BUILD)/internal.a: $(INTERNAL_OBJECTS)
	$(call say,AR,$@)
	rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/fitalloc: $(TOOL_OBJECTS) $(BUILD)/internal.a
	$(call say,LD,$@)
	$(CC) $(CFLAGS) $(LDFLAGS) -pthread -Wl,--gc-sections -o $@ $^

demo: all
	@tools/demo.sh $(BUILD)

clean:
	rm -rf $(BUILD)

include $(wildcard src/*/*.mk tools/*/*.mk tests/*.mk tests/*/*.mk)
-include $(LIBRARY_OBJECTS:.o=.d) $(TOOL_OBJECTS:.o=.d)
