// Qt's QODBC. See run_client.c.
#include <QCoreApplication>
#include <QDate>
#include <QSqlError>
#include <QSqlQuery>

#include <csignal>

static void check(bool holds, const QSqlQuery &query)
{
    if (!holds)
        qFatal("%s: %s", qPrintable(query.lastQuery()), qPrintable(query.lastError().text()));
}

static void expect(const QVariantList &row, const QVariantList &wanted)
{
    for (int i = 0; i < wanted.size(); i++)
        if (row[i].isNull() != wanted[i].isNull() || (!row[i].isNull() && row[i] != wanted[i]))
            qFatal("column %d is %.300s", i, qPrintable(row[i].toString()));
}

static QList<QVariantList> read_rows()
{
    // A QDateTime holds milliseconds.
    QSqlQuery select;
    select.setNumericalPrecisionPolicy(QSql::HighPrecision);
    check(select.exec("SELECT id, quoted, label, note, bytes, amount, lowest, highest, ratio, born,"
                      " CAST(moment AS CHAR) FROM awkward ORDER BY id"),
          select);
    QList<QVariantList> rows(3);
    for (QVariantList &row : rows) {
        check(select.next(), select);
        for (int i = 0; i < 11; i++)
            row << select.value(i);
    }
    expect(rows[0],
           {1, "it's \"q\" \\ ; ? {fn x} --", "a😀é€", QString("aé€😀").repeated(10000),
            QByteArray::fromHex("00FF275C00"), "-12345678901234567890.0123456789", LLONG_MIN,
            ULLONG_MAX, "0.1", QDate(1000, 1, 1), "2024-02-29 01:02:03.000450"});
    expect(rows[1], {2, "", "", "", QByteArray("")});
    expect(rows[2].mid(1), QVariantList(10));
    return rows;
}

// Qt 6.4.2 counts the terminator in the length of a QString that it binds.
static QVariant bindable(const QVariant &value)
{
    return value.typeId() == QMetaType::QString && !value.isNull() ? value.toString().toUtf8()
                                                                   : value;
}

int main(int argc, char **argv)
{
    QCoreApplication application(argc, argv);
    QSqlDatabase db = QSqlDatabase::addDatabase("QODBC");
    db.setDatabaseName("shop");
    if (!db.open())
        qFatal("%s", qPrintable(db.lastError().text()));

    QSqlQuery insert;
    check(insert.prepare("INSERT INTO copied VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"), insert);
    for (const QVariantList &row : read_rows()) {
        for (const QVariant &value : row)
            insert.addBindValue(bindable(value));
        check(insert.exec() && insert.numRowsAffected() == 1, insert);
    }

    for (int kills = 0; kills < 2; kills++) {
        QSqlQuery id("SELECT @@server_id");
        check(id.next(), id);
        int pid = qEnvironmentVariableIntValue("PID_OF_SERVER_" + id.value(0).toByteArray());
        check(pid > 0 && kill(pid, SIGKILL) == 0, id);
        read_rows();
    }
}
