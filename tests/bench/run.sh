#!/usr/bin/env bash
# Builds the driver and the benchmark, and runs it against throwaway servers. Try --help.
set -euo pipefail
root=$(dirname "${BASH_SOURCE[0]}")/../..
(
    cd "$root"
    . setup/packages.sh
    install_missing "${bench_packages[@]}"
    cmake --preset test --log-level=WARNING
    cmake --build build-test --target bench
) >&2
exec "$root/build-test/tests/bench/bench" "$@"
