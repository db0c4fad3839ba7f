# Completion for sepp. It reads the commands and options from --help, so it fits whichever version is installed.

_sepp_commands() {
    sed -n '/^Commands:$/,/^$/s/^  \([^ ]*\).*/\1/p' <<<"$1"
}

# One line for each option: its short form or nothing, its long form, and the name of its value or nothing.
_sepp_options() {
    sed -nE '/^Options:$/,$s/^ +((-.), )?(--[^ ]+) ([^ ]*).*/\2|\3|\4/p' <<<"$1"
}

_sepp() {
    local program=${1/#\~\//$HOME/} current=$2 previous=$3 path=() help word short long value words=
    help=$("$program" --help 2>/dev/null) || return
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        _sepp_commands "$help" | grep -qxF -- "$word" || break
        path+=("$word")
        help=$("$program" "${path[@]}" --help)
    done

    # The shell splits --name=value into three words.
    if [ "$previous" = = ]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    COMPREPLY=()
    while IFS='|' read -r short long value; do
        if [[ -n $value && ($previous == "$long" || $previous == "$short") ]]; then
            [[ $value != *FILE* && $value != *DIR* ]] || compopt -o default
            return 0
        fi
        words+=" $long"
    done < <(_sepp_options "$help")

    if [[ $current != -* ]]; then
        words=$(_sepp_commands "$help")
    fi
    if [ -n "$words" ]; then
        mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    else
        compopt -o default
    fi
}

complete -F _sepp sepp
