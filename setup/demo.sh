#!/usr/bin/env bash
# Builds the driver and shows it at work against a throwaway source and two replicas.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
. setup/packages.sh

if [[ $* != "" && $* != --keep ]]; then
    echo "Usage: setup/demo.sh [--keep]"
    echo "  --keep  leave the servers running, and print how to use and stop them"
    [[ $* == --help ]] && exit 0
    exit 2
fi

install_missing "${demo_packages[@]}"

echo "Building in build-test/ ..."
if ! output=$({ cmake --preset test && cmake --build build-test --target turnout_demo; } 2>&1); then
    echo "$output" >&2
    exit 1
fi
exec build-test/turnout-demo "$@"
