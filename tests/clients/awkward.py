"""What the Python clients share: the rows of the table `awkward`. See run_client.c."""
import os
import signal
from datetime import date, datetime
from decimal import Decimal

COLUMNS = "id quoted label note bytes amount lowest highest ratio born moment".split()
ROWS = [
    (1, "it's \"q\" \\ ; ? {fn x} --", "a😀é€", "aé€😀" * 10000, b"\x00\xff'\\\x00",
     Decimal("-12345678901234567890.0123456789"), -2**63, 2**64 - 1, 0.1, date(1000, 1, 1),
     datetime(2024, 2, 29, 1, 2, 3, 450)),
    (2, "", "", "", b"", Decimal(0), 0, 0, -1e300, date(9999, 12, 31), datetime(1970, 1, 1)),
    (3,) + (None,) * 10,
]
SELECT = "SELECT * FROM awkward ORDER BY id"
INSERT = "INSERT INTO copied VALUES (%s)" % ", ".join("?" * len(COLUMNS))


def expect(got, wanted):
    if got != wanted:
        raise AssertionError(f"got {got!r:.300}, expected {wanted!r:.300}")


def expect_rows(rows, wanted=ROWS):
    expect(len(rows), len(wanted))
    for row, wanted_row in zip(rows, wanted):
        expect(len(row), len(wanted_row))
        for value, wanted_value in zip(row, wanted_row):
            expect(value, wanted_value)


def kill_server(server_id):
    os.kill(int(os.environ[f"PID_OF_SERVER_{server_id}"]), signal.SIGKILL)
