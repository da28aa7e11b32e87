# shellcheck shell=bash
# For scripts that type at a client. Each defines `ask SQL`, which leaves the reply in $answer.
answer=

expect() {
    ask "$1"
    [[ $answer == "$2" ]] && return
    printf '%s\n  printed:  %s\n  expected: %s\n' "$1" "$answer" "$2"
    exit 1
}
