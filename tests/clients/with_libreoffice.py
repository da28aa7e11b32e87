"""LibreOffice Base, run headless and driven through UNO. See run_client.c."""
import os
import subprocess
import time
from datetime import date, datetime
from decimal import Decimal

import uno
from com.sun.star.connection import NoConnectException
from com.sun.star.sdb.CommandType import TABLE
from com.sun.star.sdbc.ResultSetConcurrency import UPDATABLE

from awkward import COLUMNS, INSERT, ROWS, expect, expect_rows, kill_server

PIPE = f"pipe,name=turnout{os.getpid()};urp;"
# LibreOffice reads every BIGINT as signed, so the largest unsigned one must come as text.
SELECT = "SELECT %s FROM awkward ORDER BY id" % ", ".join(COLUMNS).replace(
    "highest", "CAST(highest AS CHAR)")


def connect_to(office):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    while office.poll() is None:
        try:
            return resolver.resolve(f"uno:{PIPE}StarOffice.ComponentContext").ServiceManager
        except NoConnectException:
            time.sleep(0.05)
    raise AssertionError(f"LibreOffice ended with status {office.returncode}")


def open_database(services):
    source = services.createInstance("com.sun.star.sdb.DatabaseContext").createInstance()
    source.URL = "sdbc:odbc:shop"
    source.Settings.setPropertyValue("CharSet", "UTF-8")
    return source.getConnection("", "")


def read_row(result):
    def as_date(day):
        return date(day.Year, day.Month, day.Day)

    def as_datetime(at):
        return datetime(at.Year, at.Month, at.Day, at.Hours, at.Minutes, at.Seconds,
                        at.NanoSeconds // 1000)

    readers = [
        (result.getInt, int), (result.getString, str), (result.getString, str),
        (result.getString, str), (result.getBytes, lambda sequence: sequence.value),
        (result.getString, Decimal), (result.getLong, int), (result.getString, int),
        (result.getDouble, float), (result.getDate, as_date), (result.getTimestamp, as_datetime),
    ]
    row = []
    for column, (get, convert) in enumerate(readers, 1):
        value = get(column)
        row.append(None if result.wasNull() else convert(value))
    return row


def read_rows(connection):
    statement = connection.createStatement()
    result = statement.executeQuery(SELECT)
    rows = []
    while result.next():
        rows.append(read_row(result))
    statement.close()
    expect_rows(rows)
    return rows


def write_rows(connection, rows):
    insert = connection.prepareStatement(INSERT)
    for row in rows:
        for column, value in enumerate(row, 1):
            if value is None:
                insert.setNull(column, uno.getConstantByName("com.sun.star.sdbc.DataType.VARCHAR"))
            elif isinstance(value, bytes):
                insert.setBytes(column, uno.ByteSequence(value))
            elif isinstance(value, float):
                insert.setDouble(column, value)
            else:
                insert.setString(column, str(value))
        expect(insert.executeUpdate(), 1)
    insert.close()


def edit_label(services, connection, old, new):
    """As the table view and forms do: through a row set."""
    grid = services.createInstance("com.sun.star.sdb.RowSet")
    grid.ActiveConnection = connection
    grid.CommandType = TABLE
    grid.Command = "test.copied"
    grid.ResultSetConcurrency = UPDATABLE
    grid.execute()
    expect(grid.first(), True)
    label = grid.findColumn("label")
    expect(grid.getString(label), old)
    grid.updateString(label, new)
    grid.updateRow()
    grid.dispose()


def use_base(services):
    connection = open_database(services)
    expect(connection.isReadOnly(), False)
    tables = connection.getTables()
    expect([name for name in tables.getElementNames() if name.startswith("test.")],
           ["test.awkward", "test.copied"])
    expect(list(tables.getByName("test.awkward").getColumns().getElementNames()), COLUMNS)

    rows = read_rows(connection)
    rows[0][2], rows[0][7] = "to be edited", 0
    write_rows(connection, rows)
    edit_label(services, connection, "to be edited", ROWS[0][2])
    update = connection.prepareStatement("UPDATE copied SET highest = ? WHERE id = 1")
    update.setString(1, str(ROWS[0][7]))
    expect(update.executeUpdate(), 1)

    for _ in range(2):
        result = connection.createStatement().executeQuery("SELECT @@server_id")
        result.next()
        kill_server(result.getInt(1))
        read_rows(connection)
    connection.close()


def main():
    # run_client kills whatever is left of this process group.
    office = subprocess.Popen(["soffice", "--headless", "--norestore", f"--accept={PIPE}",
                               f"-env:UserInstallation=file://{os.environ['HOME']}/office"])
    services = connect_to(office)
    use_base(services)
    services.createInstance("com.sun.star.frame.Desktop").terminate()
    office.wait()


main()
