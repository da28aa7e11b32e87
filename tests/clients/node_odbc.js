// npm's odbc. See run_client.c.
'use strict';
const assert = require('assert/strict');
const odbc = require('odbc');

async function readRows(db) {
  // It makes a double of a DECIMAL, and reads every BIGINT as signed.
  const result = await db.query(`SELECT id, quoted, label, note, bytes, CAST(amount AS CHAR),
    lowest, CAST(highest AS CHAR), ratio, born, moment FROM awkward ORDER BY id`);
  const rows = result.map((row) => row.map((v) => (v instanceof ArrayBuffer ? Buffer.from(v) : v)));
  assert.deepEqual(rows[0], [
    1, 'it\'s "q" \\ ; ? {fn x} --', 'a😀é€', 'aé€😀'.repeat(10000), Buffer.from('00ff275c00', 'hex'),
    '-12345678901234567890.0123456789', -(2n ** 63n), '18446744073709551615', 0.1, '1000-01-01',
    '2024-02-29 01:02:03.000450',
  ]);
  assert.deepEqual(rows[1].slice(1, 5), ['', '', '', Buffer.alloc(0)]);
  assert.deepEqual(rows[2], [3, ...Array(10).fill(null)]);
  assert.equal(result.count, 3);
  return rows;
}

async function main() {
  const db = await odbc.connect({ connectionString: 'DSN=shop', fetchArray: true });
  const insert = await db.createStatement();
  await insert.prepare(`INSERT INTO copied VALUES (${Array(11).fill('?')})`);
  await db.beginTransaction();
  for (const row of await readRows(db)) {
    await insert.bind(row);
    assert.equal((await insert.execute()).count, 1);
  }
  await db.commit();
  await insert.close();

  for (let kills = 0; kills < 2; kills++) {
    const [[id]] = await db.query('SELECT @@server_id');
    process.kill(Number(process.env[`PID_OF_SERVER_${id}`]), 'SIGKILL');
    await readRows(db);
  }
  await db.close();
}

main();
