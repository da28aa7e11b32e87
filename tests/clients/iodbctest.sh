#!/usr/bin/env bash
# iODBC's iodbctest, typed at one line at a time. See run_client.c.
set -euo pipefail
# shellcheck source=tests/clients/expect.sh
. "$(dirname "${BASH_SOURCE[0]}")/expect.sh"

coproc client { exec stdbuf -oL iodbctest DSN=shop 2>&1; }
exec {to_client}>&"${client[1]}" {from_client}<&"${client[0]}"

# Leaves in $answer the last row that the statement gives, without its padding.
ask() {
    local line all=
    answer=
    printf '%s\n' "$1" >&"$to_client"
    while IFS= read -r line <&"$from_client"; do
        all+=$line$'\n'
        [[ $line == *' result set 1 returned '* || $line == *'Statement executed.'* ]] && return
        [[ $line == *SQLSTATE=* ]] && break
        [[ $line ]] && answer=$(sed -E 's/ *(\||$)/\1/g' <<<"$line")
    done
    echo "iodbctest failed at $1, after printing: $all"
    exit 1
}

expect "SELECT quoted, label, amount, highest, born FROM awkward WHERE id = 1" \
    "it's \"q\" \\ ; ? {fn x} --|a😀é€|-12345678901234567890.0123456789|\
18446744073709551615|1000-01-01"
ask "INSERT INTO copied VALUES (1, 'it''s \"q\" \\\\ ; ? {fn x} --', 'a😀é€', NULL, \
X'00FF275C00', -12345678901234567890.0123456789, -9223372036854775808, 18446744073709551615, 0.1, \
{d '1000-01-01'}, {ts '2024-02-29 01:02:03.000450'})"
ask "INSERT INTO copied SELECT * FROM awkward WHERE id > 1"

for _ in 1 2; do
    ask "SELECT @@server_id"
    pid=PID_OF_SERVER_$answer
    kill -9 "${!pid}"
    expect "SELECT label FROM awkward WHERE id = 1" 'a😀é€'
done
