#!/usr/bin/python3
"""The work that goes through pyodbc. It takes the arguments of worker.c, and prints the same."""
import sys
import time
import zlib

import pyodbc

ARRAY_ROWS = 1000
# Without these, fast_executemany through odbc-mariadb ends in a MemoryError.
INPUT_SIZES = [None, None, None, (pyodbc.SQL_DECIMAL, 12, 2), (pyodbc.SQL_WVARCHAR, 15, 0),
               (pyodbc.SQL_WVARCHAR, 30, 0), None]


def peak_kib():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM:"))


def prepare_fetchall(cursor, sql, count):
    return lambda: cursor.execute(sql).fetchall()


def prepare_executemany(cursor, sql, count):
    model = cursor.execute(f"SELECT * FROM extract ORDER BY id LIMIT {ARRAY_ROWS}").fetchall()
    rows = [(key, *model[key % ARRAY_ROWS][1:]) for key in range(count)]
    cursor.execute("TRUNCATE loaded")

    def insert():
        cursor.setinputsizes(INPUT_SIZES if cursor.fast_executemany else None)
        for first in range(0, count, ARRAY_ROWS):
            cursor.executemany(sql, rows[first:first + ARRAY_ROWS])
        cursor.commit()
        cursor.setinputsizes(None)

    return insert


def main():
    work, connection, sql, count, _, mode = sys.argv[1:]
    cursor = pyodbc.connect(connection).cursor()
    cursor.fast_executemany = work == "fast-executemany"
    prepare = prepare_fetchall if work == "fetchall" else prepare_executemany
    run = prepare(cursor, sql, int(count))

    wall, cpu = time.monotonic(), time.process_time()
    rows = run()
    wall, cpu = time.monotonic() - wall, time.process_time() - cpu

    digest = 0
    if mode == "check":
        rows = rows or cursor.execute("SELECT * FROM loaded ORDER BY id").fetchall()
        if len(rows) != int(count):
            sys.exit("The driver returned the wrong number of rows")
        for row in rows:
            digest = zlib.crc32(repr(tuple(row)).encode(), digest)
    print(wall, cpu, peak_kib(), digest)


main()
