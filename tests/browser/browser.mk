# `make test-browser` drives the pages in headless Chromium; CHROMIUM names another binary.
.PHONY: test-browser

test-browser: all $(addprefix $(BUILD)/tests/programs/,map/layout map/odd sites/culprit)
	@$(RUN_TESTS) tests/browser/test_*.sh
