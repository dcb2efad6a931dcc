# `make test-leaks` compares the leak check with valgrind on real programs.
.PHONY: test-leaks
test-leaks: all
	@BUILD=$(abspath $(BUILD)) bash tests/leaks/test_against_valgrind.sh
