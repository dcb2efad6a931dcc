# `make deps-soak soak`: see docs/soak.md.
SOAK_SECONDS ?= 120
SOAK_FIGURES := $(abspath $(BUILD))/soak.md

.PHONY: deps-soak soak

deps-soak:
	tools/install-packages.sh tests/soak/packages.txt

# One part at a time, since each wants every core; and not through run.sh, which limits their time.
soak: all programs
	@printf '| part | figures |\n| --- | --- |\n' >$(SOAK_FIGURES)
	@export BUILD=$(abspath $(BUILD)) SOAK_SECONDS=$(SOAK_SECONDS) SOAK_FIGURES=$(SOAK_FIGURES); \
	status=0; for part in tests/soak/test_*.sh; do bash $$part || status=1; done; \
	cat $(SOAK_FIGURES); exit $$status
