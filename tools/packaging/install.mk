# `make install`, `uninstall`, `dist` and `deb`; see docs/install.md.
PREFIX ?= /usr/local
BINDIR = $(PREFIX)/bin
LIBDIR = $(PREFIX)/lib
INCLUDEDIR = $(PREFIX)/include
DATADIR = $(PREFIX)/share
MANDIR = $(DATADIR)/man
LDCONFIG = ldconfig

quote = '$(subst ','\'',$1)'
settings = $(foreach name,$1,$(name)=$(call quote,$($(name))))
INSTALL_SETTINGS = $(call settings,BUILD VERSION SONAME DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR \
	DATADIR MANDIR LDCONFIG)
DIST_NAME := fitalloc-$(VERSION)

.PHONY: install uninstall dist deb always

install: all
install uninstall:
	@$(INSTALL_SETTINGS) tools/packaging/install.sh $@

dist:
	@test -e .git || { echo "make dist packs the last commit: run it in a git clone" >&2; exit 1; }
	@git diff --quiet HEAD || echo "make dist: uncommitted changes are left out" >&2
	@mkdir -p $(BUILD)
	git archive --prefix=$(DIST_NAME)/ -o $(BUILD)/$(DIST_NAME).tar.gz HEAD

deb: all
	@$(call settings,BUILD VERSION SONAME MAINTAINER) tools/packaging/deb.sh

# The command finds a library in ../lib wherever the tree is moved. Only another layout is compiled
# in, so that a change of PREFIX alone rebuilds nothing.
ifneq ($(BINDIR):$(LIBDIR),$(PREFIX)/bin:$(PREFIX)/lib)
LIBDIR_FLAG := -DFITALLOC_LIBDIR=$(call quote,"$(subst ",\",$(subst \,\\,$(LIBDIR)))")
endif
LIBDIR_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(shell grep -l FITALLOC_LIBDIR $(call sources,tools)))
$(LIBDIR_OBJECTS): BASE_FLAGS += $(LIBDIR_FLAG)
$(LIBDIR_OBJECTS): $(BUILD)/libdir

$(BUILD)/libdir: always
	@mkdir -p $(@D)
	@flag=$(call quote,$(LIBDIR_FLAG)); printf '%s\n' "$$flag" | cmp -s - $@ || printf '%s\n' "$$flag" >$@
