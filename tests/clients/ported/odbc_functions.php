<?php
// PHP's odbc_* functions, as a program for the vendors' drivers uses them. See compare.c.
declare(strict_types=1);

$db = odbc_connect('ported', 'app', 'app-secret');
set_error_handler(fn ($level, $message) => throw new ErrorException($message));

function show(string $label, callable $work): void
{
    try {
        $outcome = $work();
    } catch (ErrorException) {
        $outcome = 'error ' . odbc_error();
    }
    echo "$label => $outcome\n";
}

function outcome($result, ?array $columns = null): string
{
    $outcome = odbc_num_rows($result) . ':';
    while (odbc_num_fields($result) && odbc_fetch_into($result, $row)) {
        $row = array_map(fn ($i) => $row[$i] ?? 'NULL', $columns ?? array_keys($row));
        $outcome .= ' ' . implode(',', $row) . ';';
    }
    return $outcome;
}

foreach (file('ported/statements.txt', FILE_IGNORE_NEW_LINES) as $sql) {
    show($sql, fn () => outcome(odbc_exec($db, $sql)));
}
show('parameters', function () use ($db) {
    $insert = odbc_prepare($db, 'INSERT INTO items (id, name, price, digest) VALUES (?, ?, ?, ?)');
    odbc_execute($insert, [20, 'é', 42.5, 'raw']);
    return outcome($insert);
});
show('scrolling', function () use ($db) {
    $rows = odbc_exec($db, 'SELECT id FROM items ORDER BY id');
    return implode(',', array_map(fn ($row) => odbc_fetch_array($rows, $row)['id'], [3, 1, 2]));
});
show('type names', function () use ($db) {
    odbc_exec($db, 'CREATE TEMPORARY TABLE more (a MEDIUMINT, b CHAR(2), c BINARY(2), d TINYTEXT,
        e MEDIUMTEXT, f LONGTEXT, g TINYBLOB, h MEDIUMBLOB, i LONGBLOB, j SET("x"), k TIMESTAMP,
        l GEOMETRY, m JSON)');
    $rows = odbc_exec($db, 'SELECT *, NULL FROM items, kinds, more');
    $numbers = range(1, odbc_num_fields($rows));
    return implode(',', array_map(fn ($i) => odbc_field_type($rows, $i), $numbers));
});
show('dropped transaction', function () use ($db) {
    $other = odbc_connect('DSN=ported;', '', '');
    odbc_autocommit($other, false);
    odbc_exec($other, "UPDATE items SET name = 'dropped' WHERE id = 2");
    odbc_close($other);
    return outcome(odbc_exec($db, 'SELECT name FROM items WHERE id = 2 FOR UPDATE'));
});
show('tables', fn () => outcome(odbc_tables($db), [0, 2, 3]));
show('columns', fn () => outcome(odbc_columns($db, 'test', '', 'items'), [3, 4, 10]));
show('keys', fn () => outcome(odbc_primarykeys($db, 'test', '', 'items'), [3, 4, 5]));
