<?php
// PHP's odbc_* functions. See run_client.c.
declare(strict_types=1);
require 'awkward.php';

function read_rows($db): array
{
    $result = odbc_exec($db, 'SELECT * FROM awkward ORDER BY id');
    expect(odbc_field_type($result, 8), 'BIGINT UNSIGNED');
    odbc_longreadlen($result, 1 << 20);
    for ($rows = []; odbc_fetch_into($result, $row);) {
        $rows[] = $row;
    }
    expect_rows($rows, "\x00\xff'\\\x00");
    expect(odbc_num_rows($result), 3);
    return $rows;
}

set_error_handler(fn ($level, $message) => throw new ErrorException($message));
$db = odbc_connect('shop', '', '');
$insert = odbc_prepare($db, 'INSERT INTO copied VALUES (?, ?, ?, ?, UNHEX(?), ?, ?, ?, ?, ?, ?)');
foreach (read_rows($db) as $row) {
    $row[4] = $row[4] === null ? null : bin2hex($row[4]);
    odbc_execute($insert, $row);
    expect(odbc_num_rows($insert), 1);
}

for ($kills = 0; $kills < 2; $kills++) {
    kill_server(odbc_result(odbc_exec($db, 'SELECT @@server_id'), 1));
    read_rows($db);
}
