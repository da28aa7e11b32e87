"""SQLAlchemy's mysql+pyodbc dialect, with reflected tables. See run_client.c."""
import os

import sqlalchemy

from awkward import COLUMNS, expect, expect_rows, kill_server

engine = sqlalchemy.create_engine("mysql+pyodbc://shop")
tables = sqlalchemy.MetaData()
tables.reflect(engine)
awkward, copied = tables.tables["awkward"], tables.tables["copied"]
awkward.c.ratio.type.asdecimal = False  # a reflected DOUBLE is otherwise read as a Decimal


def read_rows():
    with engine.connect() as connection:
        rows = connection.execute(awkward.select().order_by(awkward.c.id)).fetchall()
    expect_rows(rows)
    return rows


def server_id(of_engine):
    with of_engine.connect() as connection:
        return connection.scalar(sqlalchemy.text("SELECT @@server_id"))


def check_url_without_dsn():
    host, port = os.environ["HOSTS"].split(",")[0].split(":")
    url = f"mysql+pyodbc://app:app-secret@{host}/test?driver=Turnout&port={port}"
    expect(server_id(sqlalchemy.create_engine(url)), server_id(engine))


def main():
    expect(awkward.columns.keys(), COLUMNS)
    check_url_without_dsn()
    # pyodbc cannot bind an int past the signed 64-bit limit as a number.
    rows = [dict(row._mapping, highest=None if row.highest is None else str(row.highest))
            for row in read_rows()]
    with engine.begin() as connection:
        connection.execute(copied.insert(), rows)

    for _ in range(2):
        kill_server(server_id(engine))
        read_rows()


main()
