"""pyodbc with its default settings, and with fast_executemany. See run_client.c."""
from decimal import Decimal, getcontext

import pyodbc

from awkward import COLUMNS, INSERT, ROWS, SELECT, expect, expect_rows, kill_server


def copy_rows(cursor, fast):
    # pyodbc cannot bind an int past the signed 64-bit limit as a number.
    rows = [row[:7] + (None if row[7] is None else Decimal(row[7]),) + row[8:] for row in ROWS]
    cursor.execute("DELETE FROM copied")
    cursor.fast_executemany = fast
    cursor.executemany(INSERT, rows)
    expect_rows(cursor.execute("SELECT * FROM copied ORDER BY id").fetchall())


def check_strings_around_255(cursor):
    cursor.execute("CREATE TABLE short (s VARCHAR(255))")
    strings = ["é" * length for length in (127, 128, 255)]
    for string in strings:
        cursor.execute("INSERT INTO short VALUES (?)", string)
    expect([row.s for row in cursor.execute("SELECT s FROM short ORDER BY LENGTH(s)")], strings)


def check_large_arrays(cursor):
    cursor.execute("CREATE TABLE many (i INT PRIMARY KEY, s TEXT)")
    rows = [(i, {3: None, 7: "😀" * 5000}.get(i, f"row {i}")) for i in range(10000)]
    cursor.fast_executemany = True
    cursor.executemany("INSERT INTO many VALUES (?, ?)", rows)
    rows[10:20] = [(i, f"changed {i}") for i in range(10, 20)]
    cursor.executemany("UPDATE many SET s = ? WHERE i = ?", [(s, i) for i, s in rows[10:20]])
    expect_rows(cursor.execute("SELECT * FROM many ORDER BY i").fetchall(), rows)


def check_described_markers(cursor):
    cursor.execute("CREATE TABLE described (less INT, byte BIT(8), flag BIT(1), s LONGTEXT)")
    cursor.fast_executemany = True
    cursor.executemany("INSERT INTO described VALUES (? < ?, ?, ?, ?)",
                       [(9, 10, 5, True, "é" * 70000)] * 12)
    cursor.execute("SELECT DISTINCT less, byte + 0, flag + 0, CHAR_LENGTH(s) FROM described")
    expect([tuple(row) for row in cursor.fetchall()], [(1, 5, 1, 70000)])


def check_catalog(cursor):
    expect([row.table_name for row in cursor.tables()], ["awkward", "copied"])
    expect([row.column_name for row in cursor.columns("awkward")], COLUMNS)
    expect([row.column_name for row in cursor.primaryKeys("awkward")], ["id"])


def check_errors_and_rollback(cursor):
    cursor.commit()
    cursor.execute("DELETE FROM copied")
    expect(cursor.rowcount, len(ROWS))
    cursor.rollback()
    try:
        cursor.execute("INSERT INTO copied (id) VALUES (?)", 1)
    except pyodbc.IntegrityError:
        cursor.rollback()
    else:
        raise AssertionError("a duplicate key was accepted")


def main():
    getcontext().prec = 38  # fast_executemany rounds each Decimal to this, 28 by default
    connection = pyodbc.connect("DSN=shop")
    cursor = connection.cursor()
    expect_rows(cursor.execute(SELECT).fetchall())
    check_catalog(cursor)
    check_strings_around_255(cursor)
    check_large_arrays(cursor)
    check_described_markers(cursor)
    copy_rows(cursor, fast=False)
    copy_rows(cursor, fast=True)
    check_errors_and_rollback(cursor)

    # pyodbc turns autocommit off, so the first kill falls between transactions. The second falls
    # inside one, which is read-only since the first failover.
    for commit in True, False:
        server_id = cursor.execute("SELECT @@server_id FROM awkward").fetchall()[0][0]
        if commit:
            connection.commit()
        kill_server(server_id)
        expect_rows(cursor.execute(SELECT).fetchall())
    connection.close()


main()
