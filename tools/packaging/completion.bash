# bash completion for fitalloc. Commands and flags come from --help, so they match the binary.

# _fitalloc_offer WORD CHOICES: in a list, only the item after the last comma is completed.
_fitalloc_offer() {
    local last=${1##*,}
    mapfile -t COMPREPLY < <(compgen -P "${1%"$last"}" -W "$2" -- "$last")
}

_fitalloc_commands() {
    "$1" --help 2>/dev/null | sed -n 's/^  \([a-z][a-z]*\)   *[a-z].*/\1/p'
}

# _fitalloc_flags PROGRAM [COMMAND]: a line a flag, as "-o, --output FILE" or "--json".
_fitalloc_flags() {
    "$@" --help 2>/dev/null |
        sed -En 's/^ {2,6}((-[a-zA-Z], )?--[a-z-]+( [A-Z][A-Za-z.]*)?).*/\1/p'
}

_fitalloc_policies() {
    "$1" sim --help 2>/dev/null | tr -d '\n,' | sed -n 's/.*--policy P *one of \([^;]*\);.*/\1/p'
}

# _fitalloc_value FLAG_LINE WORD PROGRAM
_fitalloc_value() {
    case $1 in
    *--policy\ *) _fitalloc_offer "$2" "$(_fitalloc_policies "$3")" ;;
    *--dump-on\ *) _fitalloc_offer "$2" "peak oom USR1 USR2 HUP" ;;
    *--leaks-on\ *) _fitalloc_offer "$2" "TERM INT HUP USR1 USR2" ;;
    *--state\ *) _fitalloc_offer "$2" "used hole cached" ;;
    *--by\ *) _fitalloc_offer "$2" "bytes resident blocks pinned allocations allocated" ;;
    *--format\ *) _fitalloc_offer "$2" "html svg" ;;
    *\ FOLDER) _filedir -d ;;
    *\ DIR) _filedir -d ;;
    *\ PATH | *\ FILE*) _filedir ;;
    esac
}

# _fitalloc_flag_with_value FLAGS WORD: prints the flag's line, if WORD is one that takes a value.
_fitalloc_flag_with_value() {
    local line
    while read -r line; do
        [[ $line == "$2 "* || $line == "$2, --"*" "* || $line == *", $2 "* ]] && echo "$line" && return
    done <<<"$1"
    return 1
}

# _fitalloc_program_start COMMAND FLAGS: prints the index in COMP_WORDS of a program to be run.
_fitalloc_program_start() {
    local i word
    [[ $1 == run || $1 == compare || $1 == explain ]] || return
    for ((i = 2; i <= COMP_CWORD; i++)); do
        word=${COMP_WORDS[i]}
        if [[ $word == -- ]] && ((i < COMP_CWORD)); then
            echo $((i + 1)) && return
        elif [[ $word == = ]] ||
            { [[ ${COMP_WORDS[i + 1]-} != = ]] && _fitalloc_flag_with_value "$2" "$word" >/dev/null; }; then
            ((i++))
        elif [[ $1 == run && $word != -* ]]; then
            echo "$i" && return
        fi
    done
    return 1
}

_fitalloc() {
    local cur prev words cword split flags start line
    # With FITALLOC_DUMP exported, sed and grep would overwrite the dump that is being named.
    local -x LD_PRELOAD=
    _init_completion -s || return
    local program=${words[0]/#\~/$HOME} command=${words[1]}
    if ((cword == 1)) || [[ $command == help ]]; then
        _fitalloc_offer "$cur" "$(_fitalloc_commands "$program") help --help --version"
        return
    fi
    flags=$(_fitalloc_flags "$program" "$command")
    if start=$(_fitalloc_program_start "$command" "$flags"); then
        _command_offset "$start"
    elif line=$(_fitalloc_flag_with_value "$flags" "$prev"); then
        _fitalloc_value "$line" "$cur" "$program"
    elif [[ $cur == -* ]]; then
        _fitalloc_offer "$cur" "$(grep -o -- '--[a-z-]*' <<<"$flags")"
    elif [[ $split != true ]]; then
        _filedir
    fi
}

complete -F _fitalloc fitalloc
