"""pandas, reading through a pyodbc connection. See run_client.c."""
import warnings

import pandas
import pyodbc

from awkward import COLUMNS, INSERT, ROWS, SELECT, expect, expect_rows, kill_server

warnings.filterwarnings("ignore", "pandas only supports SQLAlchemy")


def read_rows(connection):
    # A row a frame: beside a NULL, pandas would turn the 64-bit integers into floats.
    frames = list(pandas.read_sql(SELECT, connection, coerce_float=False, chunksize=1))
    expect(list(frames[0].columns), COLUMNS)
    rows = [next(frame.itertuples(index=False)) for frame in frames]
    expect_rows(rows)
    return rows


def main():
    connection = pyodbc.connect("DSN=shop", autocommit=True)
    frame = pandas.read_sql("SELECT id, ratio, moment FROM awkward WHERE label = ?", connection,
                            params=[ROWS[0][2]])
    expect([str(dtype) for dtype in frame.dtypes], ["int64", "float64", "datetime64[ns]"])
    expect(len(frame), 1)

    # pyodbc cannot bind an int past the signed 64-bit limit as a number.
    rows = [row._replace(highest=None if row.highest is None else str(row.highest))
            for row in read_rows(connection)]
    connection.cursor().executemany(INSERT, [tuple(row) for row in rows])

    for _ in range(2):
        kill_server(pandas.read_sql("SELECT @@server_id", connection).iloc[0, 0])
        read_rows(connection)
    connection.close()


main()
