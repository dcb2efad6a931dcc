#!/bin/sh
# Fills a private redis-server with strings, hashes and lists, rewrites half of them, and empties it.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
# Debian's redis is linked with jemalloc, so glibc's malloc has to be asked for.
LD_PRELOAD=${LD_PRELOAD:-libc.so.6} redis-server --port 0 --unixsocket "$folder/socket" --save '' --dir "$folder" >/dev/null &
unset LD_PRELOAD
tries=0
until [ -S "$folder/socket" ] || [ $((tries += 1)) -gt 2000 ]; do sleep 0.005; done
redis-cli -s "$folder/socket" eval '
    for pass = 1, 2 do
        for i = pass, 60000, pass do
            redis.call("set", "string:" .. i, string.rep("x", (i * pass * 37) % 700))
            redis.call("hset", "hash:" .. i % 3000, "field:" .. i, string.rep("y", (i * pass) % 90))
            redis.call("rpush", "list:" .. i % 500, i)
        end
    end
    local keys = redis.call("dbsize")
    redis.call("flushall")
    return keys' 0
redis-cli -s "$folder/socket" shutdown nosave
wait
