#!/usr/bin/env bash
# redis-server, under redis-benchmark on loopback, ends with the same data as on glibc.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/../preload/common.sh"

readonly FIRST_PORT=20000 PORTS=10000

# start_server [RUNNER]: sets $port and $server. Nothing connects until this server holds the port.
start_server() {
    for _ in 1 2 3 4 5; do
        port=$((FIRST_PORT + RANDOM % PORTS))
        rm -f dump.rdb
        : >log
        "$@" redis-server --bind 127.0.0.1 --port $port --save '' --pidfile pid \
            --enable-debug-command local --lazyfree-lazy-user-flush yes >log 2>&1 &
        server=$!
        while kill -0 $server 2>/dev/null; do
            ! grep -q 'Ready to accept connections' log || return 0
            sleep 0.05
        done
    done
    fail "redis-server did not start: $(<log)"
}

ask() {
    redis-cli -e -h 127.0.0.1 -p "$port" "$@"
}

load() {
    redis-benchmark -h 127.0.0.1 -p "$port" -q -c 20 -P 16 "$@" >/dev/null
}

# Prints a digest of data that does not depend on the order of the requests.
exercise() {
    start_server "$@"
    trap '[[ ! -f pid ]] || kill "$(<pid)"' EXIT
    load -n 16000 -r 10000 -d 200 -t set,get,lpush,lpop,sadd,hset,zadd
    ask bgsave
    load -n 1600 -r 100 -d 40000 -t set
    while [[ $(ask info persistence) == *rdb_bgsave_in_progress:1* ]]; do
        sleep 0.05
    done
    expect_match log 'Background saving terminated with success'
    ask flushall
    ask debug populate 20000 key 100
    load -n 16000 -d 50 -t incr,rpush
    ask debug reload
    ask debug digest
    ask shutdown nosave
    wait $server
}

expect_same_data() {
    exercise witnessed >out
    cmp out wanted
    expect_served redis-server
}

test_redis_under_load() {
    need redis-server redis-benchmark redis-cli
    exercise >wanted
    expect_match wanted '^0*[1-9a-f][0-9a-f]{30,}$'
    each_setting expect_same_data
}

resident_mib() {
    echo $(($(sed -En 's/^VmRSS:\s*([0-9]+).*/\1/p' "/proc/$(<pid)/status") / 1024))
}

# Each survivor holds a page or two, and the server is all but idle meanwhile.
test_redis_gives_back_the_pages_of_deleted_keys() {
    need redis-server redis-cli
    start_server guarded
    trap '[[ ! -f pid ]] || kill "$(<pid)"' EXIT
    ask debug populate 200000 key 1000
    local full tries=0
    full=$(resident_mib)
    ask eval 'for i = 0, 199999 do if i % 20 ~= 0 then redis.call("del", "key:" .. i) end end' 0
    while (($(resident_mib) > full * 2 / 5)); do
        ((++tries < 100)) || fail "$(resident_mib) of $full MiB are still resident"
        ask ping >/dev/null
        sleep 0.1
    done
    ask shutdown nosave
    wait $server
}

run_tests
