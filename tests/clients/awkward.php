<?php
// What the PHP clients share: the rows of the table `awkward`. See run_client.c.
declare(strict_types=1);

function expect(mixed $got, mixed $wanted): void
{
    if ($got !== $wanted) {
        $show = fn ($value) => substr(var_export($value, true), 0, 300);
        throw new Exception("got {$show($got)}, expected {$show($wanted)}");
    }
}

function expect_rows(array $rows, string $bytes): void
{
    $first = [
        '1', 'it\'s "q" \\ ; ? {fn x} --', 'a😀é€', str_repeat('aé€😀', 10000), $bytes,
        '-12345678901234567890.0123456789', '-9223372036854775808', '18446744073709551615', '0.1',
        '1000-01-01', '2024-02-29 01:02:03.000450',
    ];
    array_map('expect', $rows[0], $first);
    expect(array_slice($rows[1], 1, 4), ['', '', '', '']);
    expect(array_values($rows[2]), array_pad(['3'], 11, null));
}

function kill_server(string $id): void
{
    expect(posix_kill((int) getenv("PID_OF_SERVER_$id") ?: throw new Exception("no $id"), 9), true);
}
