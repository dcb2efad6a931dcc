# `make test-install` builds the last commit afresh, and uses what each way of installing places.
.PHONY: test-install

test-install:
	@$(RUN_TESTS) tests/install/test_*.sh
