#!/bin/bash
# Builds one fuzz target with clang and runs it: run.sh NAME [SECONDS]
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
if [[ $# -lt 1 || ! -f $here/$1_fuzz.c ]]; then
    echo "Usage: $0 NAME [SECONDS], where NAME is one of:" >&2
    basename -s _fuzz.c "$here"/*_fuzz.c >&2
    exit 2
fi

build=$here/../../build/fuzz
cmake -S "$here/../.." -B "$build" -DCMAKE_C_COMPILER=clang -DTURNOUT_TESTS=ON -DTURNOUT_FUZZ=ON \
    -DTURNOUT_SANITIZE=address,undefined >/dev/null
cmake --build "$build" --target "$1_fuzz" --parallel "$(nproc)"
"$here/launch.sh" "$build/tests/fuzz/$1_fuzz" -verbosity=1 "-max_total_time=${2:-300}"
