# `make test-browser` drives the pages in headless Chromium; CHROMIUM names another binary.
.PHONY: test-browser

test-browser: all $(BUILD)/tests/programs/map/layout $(BUILD)/tests/programs/map/odd
	@$(RUN_TESTS) tests/browser/test_*.sh
