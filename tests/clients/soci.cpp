// SOCI's ODBC backend. See run_client.c.
#include <soci/odbc/soci-odbc.h>
#include <soci/soci.h>

#include <cassert>
#include <climits>
#include <csignal>

// A std::tm has no fraction, and the backend has no binary or decimal type, so those go as text.
struct awkward {
    int id = 0;
    std::string quoted, label, note, bytes, amount, moment;
    long long lowest = 0;
    unsigned long long highest = 0;
    double ratio = 0;
    std::tm born = {};
    soci::indicator null[10] = {};
};

static awkward read_row(soci::session &db, int id)
{
    using soci::into;
    awkward row;
    row.id = id;
    db << "SELECT quoted, label, note, bytes, CAST(amount AS CHAR), lowest, highest, ratio, born, "
          "moment"
          " FROM awkward WHERE id = :id",
        into(row.quoted, row.null[0]), into(row.label, row.null[1]), into(row.note, row.null[2]),
        into(row.bytes, row.null[3]), into(row.amount, row.null[4]), into(row.lowest, row.null[5]),
        into(row.highest, row.null[6]), into(row.ratio, row.null[7]), into(row.born, row.null[8]),
        into(row.moment, row.null[9]), soci::use(id);
    assert(db.got_data());
    return row;
}

static void copy_row(soci::session &db, awkward row)
{
    using soci::use;
    db << "INSERT INTO copied VALUES (:a, :b, :c, :d, UNHEX(:e), :f, :g, :h, :i, :j, :k)",
        use(row.id), use(row.quoted, row.null[0]), use(row.label, row.null[1]),
        use(row.note, row.null[2]), use(row.bytes, row.null[3]), use(row.amount, row.null[4]),
        use(row.lowest, row.null[5]), use(row.highest, row.null[6]), use(row.ratio, row.null[7]),
        use(row.born, row.null[8]), use(row.moment, row.null[9]);
}

static void check_first_row(soci::session &db)
{
    awkward row = read_row(db, 1);
    assert(row.quoted == "it's \"q\" \\ ; ? {fn x} --" && row.label == "a😀é€");
    assert(row.note.size() == 100000 && row.bytes == "00FF275C00");
    assert(row.amount == "-12345678901234567890.0123456789" && row.ratio == 0.1);
    assert(row.lowest == LLONG_MIN && row.highest == ULLONG_MAX);
    assert(row.born.tm_year == 1000 - 1900 && row.moment == "2024-02-29 01:02:03.000450");
}

int main()
{
    soci::session db(soci::odbc, "DSN=shop");
    check_first_row(db);
    soci::transaction copying(db);
    for (int id = 1; id <= 3; id++)
        copy_row(db, read_row(db, id));
    copying.commit();

    for (int kills = 0; kills < 2; kills++) {
        std::string id;
        db << "SELECT @@server_id", soci::into(id);
        kill(std::stoi(std::getenv(("PID_OF_SERVER_" + id).c_str())), SIGKILL);
        check_first_row(db);
    }
}
