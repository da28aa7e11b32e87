// npm's odbc, as a program for the vendors' drivers uses it. See compare.c.
'use strict';
const fs = require('fs');
const odbc = require('odbc');

function plain(key, value) {
  if (typeof value === 'bigint') return `${value}n`;
  return value instanceof ArrayBuffer ? `0x${Buffer.from(value).toString('hex')}` : value;
}

async function show(label, work, pick = Object.values) {
  try {
    const result = await work();
    console.log(label, '=>', result.count, JSON.stringify(result.map(pick), plain));
  } catch (error) {
    if (!error.odbcErrors) throw error;
    console.log(label, '=> error', error.odbcErrors[0]?.state);
  }
}

async function main() {
  const db = await odbc.connect('DSN=ported');
  for (const sql of fs.readFileSync('ported/statements.txt', 'utf8').trim().split('\n')) {
    await show(sql, () => db.query(sql));
  }
  await show('compared markers', () => db.query('SELECT ? < ? AS less', [9, 10]));
  await show('limit', () => db.query('SELECT id FROM items ORDER BY id LIMIT ?', [2]));
  await show('parameters', () => db.query('INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?)',
    [20, 'é😀', 42.5, true, 5, Buffer.from([0, 255]), null]));
  await show('cursor', async () => {
    const cursor = await db.query('SELECT id FROM items ORDER BY id',
      { cursor: true, fetchSize: 2 });
    await cursor.fetch();
    const second = await cursor.fetch();
    await cursor.close();
    return second;
  });
  await show('procedure',
    async () => [(await db.callProcedure('test', null, 'doubled', [21, undefined])).parameters]);
  await show('dropped transaction', async () => {
    const other = await odbc.connect('DSN=ported');
    await other.beginTransaction();
    await other.query("UPDATE items SET name = 'dropped' WHERE id = 2");
    await other.close();
    return db.query('SELECT name FROM items WHERE id = 2 FOR UPDATE');
  });
  await show('tables', () => db.tables('test', null, null, null),
    (t) => [t.TABLE_NAME, t.TABLE_TYPE]);
  await show('columns', () => db.columns('test', null, 'items', null),
    (c) => [c.COLUMN_NAME, c.DATA_TYPE, c.NULLABLE]);
  await db.close();
}

main();
