#!/bin/bash
# Runs a built fuzz target from its seeds alone: launch.sh PROGRAM [LIBFUZZER-OPTION...]
# NAME.seeds holds one seed a line, with printf's %b escapes. A failing input lands beside PROGRAM.
set -euo pipefail

program=$1
shift
stem=$(dirname "$0")/$(basename "$program" _fuzz)
corpus=$(mktemp -d)
trap 'rm -rf "$corpus"' EXIT

if [[ -f $stem.seeds ]]; then
    count=0
    while IFS= read -r seed; do
        count=$((count + 1))
        printf '%b' "$seed" >"$corpus/seed$count"
    done <"$stem.seeds"
fi
options=(-max_len=4096 -timeout=60 -verbosity=0 -print_final_stats=1 "-artifact_prefix=$program-")
"$program" "${options[@]}" "$@" "$corpus"
