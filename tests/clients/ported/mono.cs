// Mono's System.Data.Odbc, as a program for the vendors' drivers uses it. See compare.c.
using System;
using System.Data;
using System.Data.Odbc;
using System.IO;
using System.Linq;

static class Ported
{
    static OdbcConnection Open()
    {
        var connection = new OdbcConnection("DSN=ported");
        connection.Open();
        return connection;
    }

    static void Show(string label, Func<object> work)
    {
        try {
            Console.WriteLine($"{label} => {work()}");
        } catch (OdbcException error) {
            Console.WriteLine($"{label} => error {error.Errors[0].SQLState}");
        } catch (SystemException error) {
            Console.WriteLine($"{label} => {error.GetType().Name}");
        }
    }

    static string Text(object value) =>
        value is byte[] bytes ? "0x" + BitConverter.ToString(bytes)
        : value is DateTime moment ? moment.ToString("o")
        : value is DBNull ? "NULL" : value.ToString();

    static string Run(OdbcConnection db, string sql, params object[] parameters)
    {
        using (var command = new OdbcCommand(sql, db)) {
            foreach (var value in parameters)
                command.Parameters.AddWithValue("", value);
            using (var reader = command.ExecuteReader()) {
                var outcome = $"{reader.RecordsAffected}:";
                for (var row = new object[reader.FieldCount]; reader.Read();) {
                    reader.GetValues(row);
                    outcome += $" {string.Join(",", row.Select(Text))};";
                }
                return outcome;
            }
        }
    }

    static string Schema(DataTable table, params string[] columns) =>
        string.Join("; ", from row in table.Select()
                          select string.Join(",", columns.Select(name => row[name])));

    static void Main()
    {
        var db = Open();
        foreach (var sql in File.ReadLines("ported/statements.txt"))
            Show(sql, () => Run(db, sql));
        Show("compared markers", () => Run(db, "SELECT ? < ?", 9, 10));
        Show("parameters", () => Run(db, "INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?)", 20, "é",
                                     42.5m, true, 5, new byte[] {0, 255},
                                     new DateTime(2024, 1, 2, 3, 4, 5).AddTicks(1234567)));
        Show("adapter", () => {
            var adapter = new OdbcDataAdapter("SELECT id, name FROM items ORDER BY id", db);
            var table = new DataTable();
            new OdbcCommandBuilder(adapter);
            adapter.Fill(table);
            table.Rows[0]["name"] = "edited";
            return adapter.Update(table);
        });
        Show("dropped transaction", () => {
            using (var other = Open())
                new OdbcCommand("UPDATE items SET name = 'dropped' WHERE id = 2", other,
                                other.BeginTransaction()).ExecuteNonQuery();
            return Run(db, "SELECT name FROM items WHERE id = 2 FOR UPDATE");
        });
        Show("columns", () => {
            var select = new OdbcCommand("SELECT * FROM items", db);
            using (var reader = select.ExecuteReader(CommandBehavior.KeyInfo))
                return Schema(reader.GetSchemaTable(), "DataType", "AllowDBNull", "IsKey");
        });
        db.Close();
    }
}
