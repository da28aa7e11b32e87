<?php
// PHP's PDO_ODBC. See run_client.c.
declare(strict_types=1);
require 'awkward.php';

function read_rows(PDOStatement $select): array
{
    $select->execute();
    $rows = $select->fetchAll(PDO::FETCH_NUM);
    // PDO_ODBC fetches every column as text, and ODBC gives binary as text in hexadecimal.
    expect_rows($rows, '00FF275C00');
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
    kill_server($db->query('SELECT @@server_id')->fetchColumn());
    read_rows($select);
}
