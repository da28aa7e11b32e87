"""pyodbc, as a program for the vendors' drivers uses it. See compare.c."""
from datetime import datetime
from decimal import Decimal

import pyodbc

connection = pyodbc.connect("DSN=ported", autocommit=True)
cursor = connection.cursor()


def show(label, work):
    try:
        print(label, "=>", work())
    except pyodbc.Error as error:
        print(label, "=> error", error.args[0])


def run(sql, *parameters):
    cursor.execute(sql, *parameters)
    return cursor.rowcount, cursor.description and cursor.fetchall()


def insert_many():
    cursor.fast_executemany = True
    cursor.executemany("INSERT INTO items (id, name, flag, mask) VALUES (?, ?, ?, ?)",
                       [(21, "é", True, 5), (22, "", False, 200)])


def drop_in_transaction():
    other = pyodbc.connect("DSN=ported")
    other.execute("UPDATE items SET name = 'dropped' WHERE id = 2")
    other.close()
    return run("SELECT name FROM items WHERE id = 2 FOR UPDATE")


for statement in open("ported/statements.txt").read().splitlines():
    show(statement, lambda: run(statement))
show("compared markers", lambda: run("SELECT ? < ?", 9, 10))
show("parameters", lambda: run("INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?)", 20, "é😀",
                               Decimal("42.50"), True, 5, b"\0\xff", datetime(2024, 1, 2, 3, 4)))
show("arrays", insert_many)
show("description", lambda: [(c[0], c[1].__name__, c[6]) for c in
                             cursor.execute("SELECT * FROM items LIMIT 0").description])
show("batch", lambda: (run("SELECT 1 UNION SELECT 2; DELETE FROM items WHERE id = 22"),
                       cursor.nextset(), cursor.rowcount, cursor.nextset()))
show("dropped transaction", drop_in_transaction)
show("tables", lambda: [(t.table_cat, t.table_name, t.table_type) for t in cursor.tables()])
show("columns", lambda: [(c.column_name, c.data_type, c.nullable) for c in cursor.columns("items")])
show("keys", lambda: [(k.column_name, k.key_seq, k.pk_name) for k in cursor.primaryKeys("items")])
