# `make lint` runs clang-format, clang-tidy and shellcheck on all code, and checks the layer order.
LINT_C := $(shell find src tools tests -name '*.c')
LINT_FORMATTED := $(shell find src include tools tests -name '*.[ch]' -o -name '*.cc')
LINT_SHELL := .ci/run $(shell find tools tests -name '*.sh')

.PHONY: lint lint-format lint-shell lint-layers
lint: lint-format lint-shell lint-layers $(addprefix tidy/,$(LINT_C))

lint-format:
	clang-format --dry-run --Werror $(LINT_FORMATTED)

lint-shell:
	shellcheck -x $(LINT_SHELL)

lint-layers:
	tests/layers.sh

# With its default of 225,000 steps a function, the analyzer takes a third of CI's time.
tidy/%: BASE_FLAGS += -Itests/programs -Xclang -analyzer-config -Xclang max-nodes=30000
tidy/%:
	@report=$$(clang-tidy --quiet $* -- $(BASE_FLAGS) 2>&1) || { echo "$$report"; exit 1; }
