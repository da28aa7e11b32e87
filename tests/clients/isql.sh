#!/usr/bin/env bash
# unixODBC's isql or iusql, typed at one line at a time. See run_client.c.
set -euo pipefail
# shellcheck source=tests/clients/expect.sh
. "$(dirname "${BASH_SOURCE[0]}")/expect.sh"
program=$1
LC_ALL=C # answers are compared as bytes

coproc client { exec stdbuf -oL "$program" -v -b '-d|' shop 2>&1; }
exec {to_client}>&"${client[1]}" {from_client}<&"${client[0]}"

# Leaves in $answer all that the client prints for one statement.
ask() {
    local line
    answer=
    printf '%s\n' "$1" "SELECT 'end'" >&"$to_client"
    while IFS= read -r line <&"$from_client"; do
        [[ $line == end ]] && return
        answer+=${answer:+$'\n'}$line
        [[ $line == *'[ISQL]ERROR'* ]] && break
    done
    echo "$program failed at $1, after printing: $answer"
    exit 1
}

# iusql takes each byte for one character, so it can show nothing beyond Latin-1.
label='a😀é€'
if [[ $program == isql ]]; then
    expect "SELECT label FROM awkward WHERE id = 1" "$label"
else
    label=plain
    expect "SELECT MID(label, 3, 1) FROM awkward WHERE id = 1" $'\xe9'
fi
expect "SELECT quoted, amount, lowest, highest, ratio, born, moment FROM awkward WHERE id = 1" \
    "it's \"q\" \\ ; ? {fn x} --|-12345678901234567890.0123456789|-9223372036854775808|\
18446744073709551615|0.1|1000-01-01|2024-02-29 01:02:03.000450"
expect "SELECT id, label, bytes FROM awkward WHERE id > 1 ORDER BY id" $'2||\n3||'

expect "INSERT INTO copied VALUES (1, 'it''s \"q\" \\\\ ; ? {fn x} --', '$label', NULL, \
X'00FF275C00', -12345678901234567890.0123456789, -9223372036854775808, 18446744073709551615, 0.1, \
{d '1000-01-01'}, {ts '2024-02-29 01:02:03.000450'})" ""
expect "INSERT INTO copied SELECT * FROM awkward WHERE id > 1" ""

ask "help"
[[ $answer == *'|awkward|TABLE|'*'|copied|TABLE|'* ]] || { echo "help printed: $answer" && exit 1; }

for _ in 1 2; do
    ask "SELECT @@server_id"
    pid=PID_OF_SERVER_$answer
    kill -9 "${!pid}"
    expect "SELECT amount FROM awkward WHERE id = 1" -12345678901234567890.0123456789
done
