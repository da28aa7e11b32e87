// SOCI's ODBC backend, as a program for the vendors' drivers uses it. See compare.c.
#include <soci/odbc/soci-odbc.h>
#include <soci/soci.h>

#include <fstream>
#include <functional>
#include <iomanip>
#include <iostream>

using std::cout;

static void show(const std::string &label, const std::function<void()> &work)
{
    cout << label << " =>";
    try {
        work();
    } catch (const soci::odbc_soci_error &error) {
        cout << " error " << error.odbc_error_code();
    } catch (const soci::soci_error &) {
        cout << " refused by SOCI";
    }
    cout << std::endl;
}

static void print(const soci::row &row, size_t i)
{
    if (row.get_indicator(i) == soci::i_null) {
        cout << "NULL";
        return;
    }
    switch (row.get_properties(i).get_data_type()) {
    case soci::dt_double:
        cout << row.get<double>(i);
        break;
    case soci::dt_integer:
        cout << row.get<int>(i);
        break;
    case soci::dt_long_long:
        cout << row.get<long long>(i);
        break;
    case soci::dt_date: {
        std::tm moment = row.get<std::tm>(i);
        cout << std::put_time(&moment, "%F %T");
        break;
    }
    default:
        cout << row.get<std::string>(i);
    }
}

static void run(soci::session &db, const std::string &sql)
{
    if (sql.rfind("SELECT", 0) != 0 && sql.rfind("SHOW", 0) != 0) {
        soci::statement write = db.prepare << sql;
        write.execute(true);
        cout << ' ' << write.get_affected_rows();
        return;
    }
    for (const soci::row &row : soci::rowset<soci::row>(db.prepare << sql))
        for (size_t i = 0; i < row.size(); i++) {
            cout << (i ? ',' : ' ');
            print(row, i);
        }
}

int main()
{
    soci::session db(soci::odbc, "DSN=ported");
    std::ifstream statements("ported/statements.txt");
    for (std::string sql; std::getline(statements, sql);)
        show(sql, [&] { run(db, sql); });
    show("vectors", [&] {
        std::vector<int> ids{20, 21};
        std::vector<std::string> names{"é", ""};
        soci::statement insert = (db.prepare << "INSERT INTO items (id, name) VALUES (:id, :name)",
                                  soci::use(ids), soci::use(names));
        insert.execute(true);
        names.resize(10);
        db << "SELECT name FROM items ORDER BY id", soci::into(names);
        cout << ' ' << insert.get_affected_rows() << ' ' << names.size() << ' ' << names[0];
    });
    show("insert id", [&] {
        long long id = 0;
        db << "INSERT INTO items (name) VALUES ('new')";
        cout << ' ' << db.get_last_insert_id("items", id) << ' ' << id;
    });
    show("dropped transaction", [&] {
        soci::session other(soci::odbc, "DSN=ported");
        other.begin();
        other << "UPDATE items SET name = 'dropped' WHERE id = 2";
        other.close();
        run(db, "SELECT name FROM items WHERE id = 2 FOR UPDATE");
    });
}
