#!/usr/bin/env bash
# Runs a client's program as its language needs. Usage: launch.sh SOURCE [ARGUMENT]...
set -euo pipefail
source=$1
shift

# Compiles only if the sandbox has no program from this text yet.
compiled() {
    program=${TMPDIR:?}/$(sha256sum <"$source" | cut -c -16).exe
    [[ -e $program ]]
}

case $source in
*.sh) bash "$source" "$@" ;;
*.py) /usr/bin/python3 -B "$source" "$@" ;;
*.pl) /usr/bin/perl "$source" "$@" ;;
*.php) php "$source" "$@" ;;
*.R) Rscript "$source" "$@" ;;
*.tcl) tclsh8.6 "$source" "$@" ;;
*.erl) ERL_CRASH_DUMP_SECONDS=0 escript "$source" "$@" ;;
*.js) NODE_PATH=$(bash npm/install.sh --folder) node "$source" "$@" ;;
*.cs)
    compiled || mcs -r:System.Data -warnaserror -out:"$program" "$source"
    mono "$program" "$@"
    ;;
*.cpp)
    libraries=(-lsoci_core -lsoci_odbc -lodbc)
    [[ $source == *qt.cpp ]] && read -ra libraries < <(pkg-config --cflags --libs Qt6Sql)
    compiled || g++ -std=c++17 -fPIC -Wall -Wextra -Werror -o "$program" "$source" "${libraries[@]}"
    "$program" "$@"
    ;;
*) echo "launch.sh does not know the language of $source" >&2 && exit 2 ;;
esac
