<?php
// PHP's PDO_ODBC, as a program for the vendors' drivers uses it. See compare.c.
declare(strict_types=1);

$db = new PDO('odbc:ported');

function show(string $label, callable $work): void
{
    try {
        $outcome = $work();
    } catch (PDOException $error) {
        $outcome = "error {$error->getCode()}";
    }
    echo "$label => $outcome\n";
}

function run(string $sql, array $parameters = []): string
{
    $statement = $GLOBALS['db']->prepare($sql);
    $statement->execute($parameters);
    $outcome = "{$statement->rowCount()}:";
    while ($statement->columnCount() && $row = $statement->fetch(PDO::FETCH_NUM)) {
        $outcome .= ' ' . implode(',', array_map(fn ($value) => $value ?? 'NULL', $row)) . ';';
    }
    return $outcome;
}

foreach (file('ported/statements.txt', FILE_IGNORE_NEW_LINES) as $sql) {
    show($sql, fn () => run($sql));
}
show('exec', fn () => var_export($db->exec('DELETE FROM items WHERE id < 0'), true));
show('parameters', fn () => run(
    'INSERT INTO items (id, name, price, digest, added) VALUES (?, ?, ?, ?, ?)',
    [20, 'é', 42.5, 'raw', null]
));
show('scrolling', function () use ($db) {
    $options = [PDO::ATTR_CURSOR => PDO::CURSOR_SCROLL];
    $rows = $db->prepare('SELECT id FROM items ORDER BY id', $options);
    $rows->execute();
    $moves = [PDO::FETCH_ORI_LAST, PDO::FETCH_ORI_PRIOR, PDO::FETCH_ORI_FIRST];
    return implode(',', array_map(fn ($move) => $rows->fetch(PDO::FETCH_NUM, $move)[0], $moves));
});
show('dropped transaction', function () {
    $other = new PDO('odbc:ported');
    $other->beginTransaction();
    $other->exec("UPDATE items SET name = 'dropped' WHERE id = 2");
    $other = null;
    return run('SELECT name FROM items WHERE id = 2 FOR UPDATE');
});
