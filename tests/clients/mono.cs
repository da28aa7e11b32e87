// Mono's System.Data.Odbc. See run_client.c.
using System;
using System.Collections;
using System.Collections.Generic;
using System.Data.Odbc;
using System.Diagnostics;
using System.Linq;

static class Awkward
{
    static readonly OdbcConnection db = new OdbcConnection("DSN=shop");

    static void Expect(IEnumerable<object> got, IEnumerable<object> wanted)
    {
        foreach (var pair in got.Zip(wanted, Tuple.Create))
            if (!StructuralComparisons.StructuralEqualityComparer.Equals(pair.Item1, pair.Item2))
                throw new Exception($"got {pair.Item1}, expected {pair.Item2}");
    }

    static List<object[]> ReadRows()
    {
        // A decimal holds 28 digits.
        var select = new OdbcCommand(@"SELECT id, quoted, label, note, bytes, CAST(amount AS CHAR),
            lowest, highest, ratio, born, moment FROM awkward ORDER BY id", db);
        var rows = new List<object[]>();
        using (var reader = select.ExecuteReader())
            while (reader.Read())
                rows.Add(Enumerable.Range(0, 11).Select(reader.GetValue).ToArray());
        Expect(rows[0], new object[] {
            1, "it's \"q\" \\ ; ? {fn x} --", "a😀é€",
            string.Concat(Enumerable.Repeat("aé€😀", 10000)), new byte[] {0, 255, 39, 92, 0},
            "-12345678901234567890.0123456789", long.MinValue,
            (decimal)ulong.MaxValue, 0.1, new DateTime(1000, 1, 1),
            new DateTime(2024, 2, 29, 1, 2, 3).AddTicks(4500)});
        Expect(rows[1], new object[] {2, "", "", "", new byte[0]});
        Expect(rows[2].Skip(1), Enumerable.Repeat(DBNull.Value, 10));
        return rows;
    }

    // Mono drops the microseconds of a DateTime that it binds.
    static object Bindable(object value) =>
        value is DateTime moment ? moment.ToString("yyyy-MM-dd HH:mm:ss.ffffff") : value;

    static void Main()
    {
        db.Open();
        foreach (var row in ReadRows()) {
            var insert =
                new OdbcCommand("INSERT INTO copied VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", db);
            foreach (var value in row)
                insert.Parameters.AddWithValue("", Bindable(value));
            Expect(new object[] {insert.ExecuteNonQuery()}, new object[] {1});
        }
        for (int kills = 0; kills < 2; kills++) {
            var id = new OdbcCommand("SELECT @@server_id", db).ExecuteScalar();
            Process.Start("sh", $"-c \"kill -9 $PID_OF_SERVER_{id}\"").WaitForExit();
            ReadRows();
        }
        db.Close();
    }
}
