# `make deps-servers test-servers`: large programs, whose packages `make deps` leaves out.
.PHONY: deps-servers test-servers

deps-servers:
	tools/install-packages.sh tests/servers/packages.txt

test-servers: all $(BUILD)/tests/programs/preload/libwitness.so
	@$(RUN_TESTS) tests/servers/test_*.sh
