#!/usr/bin/env bash
# Builds the driver and shows it at work against a throwaway source and two replicas.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
. setup/packages.sh
. setup/servers.sh

usage() {
    cat <<'END'
Usage: setup/demo.sh [--mysql] [--keep]
  --mysql  run on MySQL 9, fetched from Debian unstable, instead of MariaDB
  --keep   leave the servers running, and print how to use and stop them
END
}

on_mysql=false
options=()
for option; do
    case $option in
    --mysql) on_mysql=true ;;
    --keep) options=(--keep) ;;
    --help) usage && exit 0 ;;
    *) usage >&2 && exit 2 ;;
    esac
done

install_missing "${demo_packages[@]}"
if $on_mysql; then
    fetch_server mysql9
    export TURNOUT_MYSQLD=$server
fi

echo "Building in build-test/ ..."
if ! output=$({ cmake --preset test && cmake --build build-test --target turnout_demo; } 2>&1); then
    echo "$output" >&2
    exit 1
fi
exec build-test/turnout-demo "${options[@]}"
