#!/usr/bin/env bash
# unixODBC's isql, as a script for the vendors' drivers uses it. See compare.c.
set -euo pipefail

while IFS= read -r sql; do
    printf '%s => ' "$sql"
    # A message is in the driver's own words, so only its SQLSTATE is kept.
    isql -v -3 -b -c -d, ported <<<"$sql" 2>&1 | sed -E 's/^(\[.{5}\]).*/\1/' | tr '\n' ';'
    echo
done <ported/statements.txt
