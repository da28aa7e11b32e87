<?php
// PHP's PDO_ODBC. See run_client.c.
declare(strict_types=1);

function expect(mixed $got, mixed $wanted): void
{
    if ($got !== $wanted) {
        $show = fn ($value) => substr(var_export($value, true), 0, 300);
        throw new Exception("got {$show($got)}, expected {$show($wanted)}");
    }
}

function read_rows(PDOStatement $select): array
{
    $select->execute();
    $rows = $select->fetchAll(PDO::FETCH_NUM);
    // PDO_ODBC fetches every column as text, and ODBC gives binary as text in hexadecimal.
    $first = [
        '1', 'it\'s "q" \\ ; ? {fn x} --', 'a😀é€', str_repeat('aé€😀', 10000), '00FF275C00',
        '-12345678901234567890.0123456789', '-9223372036854775808', '18446744073709551615', '0.1',
        '1000-01-01', '2024-02-29 01:02:03.000450',
    ];
    array_map('expect', $rows[0], $first);
    expect(array_slice($rows[1], 1, 4), ['', '', '', '']);
    expect($rows[2], array_pad(['3'], 11, null));
    return $rows;
}

$db = new PDO('odbc:shop', null, null, [PDO::ATTR_ERRMODE => PDO::ERRMODE_EXCEPTION]);
$select = $db->prepare('SELECT * FROM awkward ORDER BY id');

$insert = $db->prepare('INSERT INTO copied VALUES (?, ?, ?, ?, UNHEX(?), ?, ?, ?, ?, ?, ?)');
$rows = read_rows($select);
$db->beginTransaction();
foreach ($rows as $row) {
    $insert->execute($row);
    expect($insert->rowCount(), 1);
}
$db->commit();

for ($kills = 0; $kills < 2; $kills++) {
    $id = $db->query('SELECT @@server_id')->fetchColumn();
    expect(posix_kill((int) getenv("PID_OF_SERVER_$id") ?: throw new Exception("no $id"), 9), true);
    read_rows($select);
}
