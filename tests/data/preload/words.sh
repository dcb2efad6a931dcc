#!/usr/bin/env bash
# Arrays, growing strings, subshells and pipes.
declare -A counts
text=
for ((i = 0; i < 4000; i++)); do
    word=w$((i * 7919 % 503))
    counts[$word]=$((${counts[$word]:-0} + 1))
    text+=" ${word^^}"
    ((i % 500)) || text+=$(printf '%s' "$i" | tr 0-9 a-j)
done
for word in "${!counts[@]}"; do
    echo "$word ${counts[$word]}"
done | sort
echo "${text//W1/x}"
