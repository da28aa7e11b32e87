// Qt's QODBC, as a program for the vendors' drivers uses it. See compare.c.
#include <QCoreApplication>
#include <QDateTime>
#include <QSqlError>
#include <QSqlField>
#include <QSqlIndex>
#include <QSqlQuery>
#include <QSqlTableModel>

#include <fstream>
#include <iostream>

static void show(const std::string &label, const QString &outcome)
{
    std::cout << label << " => " << outcome.toStdString() << std::endl;
}

static QString text(const QVariant &value)
{
    if (value.isNull())
        return "NULL";
    return value.typeId() == QMetaType::QByteArray ? "0x" + value.toByteArray().toHex()
                                                   : value.toString();
}

static QString run(const QString &sql, const QVariantList &parameters = {})
{
    QSqlQuery query;
    if (!parameters.isEmpty())
        query.prepare(sql);
    for (const QVariant &value : parameters)
        query.addBindValue(value);
    if (!(parameters.isEmpty() ? query.exec(sql) : query.exec()))
        return "error " + query.lastError().nativeErrorCode();
    QString outcome = QString::number(query.numRowsAffected()) + ":";
    while (query.isSelect() && query.next())
        for (int i = 0, count = query.record().count(); i < count; i++)
            outcome += " " + text(query.value(i)) + (i + 1 < count ? "," : ";");
    return outcome;
}

static QSqlDatabase open(const QString &name)
{
    QSqlDatabase db = QSqlDatabase::addDatabase("QODBC", name);
    db.setDatabaseName("ported");
    if (!db.open())
        qFatal("%s", qPrintable(db.lastError().text()));
    return db;
}

static QString scroll()
{
    QSqlQuery rows("SELECT id FROM items ORDER BY id");
    QStringList ids;
    for (int row : {2, 0, 1})
        ids << (rows.seek(row) ? text(rows.value(0)) : "none");
    ids << (rows.last() && rows.previous() ? text(rows.value(0)) : "none");
    return ids.join(",");
}

static QString edit_model()
{
    QSqlTableModel model;
    model.setTable("items");
    bool done = model.select() && model.setData(model.index(0, 2), 7.5) && model.submitAll();
    return done ? "done" : "error " + model.lastError().nativeErrorCode();
}

static QString drop_in_transaction()
{
    QSqlDatabase other = open("other");
    other.transaction();
    other.exec("UPDATE items SET name = 'dropped' WHERE id = 2");
    other.close();
    return run("SELECT name FROM items WHERE id = 2 FOR UPDATE");
}

static QString columns(const QSqlRecord &record)
{
    QStringList list;
    for (int i = 0; i < record.count(); i++)
        list << record.fieldName(i) +
                    (record.field(i).requiredStatus() == QSqlField::Required ? "!" : "");
    return list.join(",");
}

int main(int argc, char **argv)
{
    QCoreApplication application(argc, argv);
    QSqlDatabase db = open(QSqlDatabase::defaultConnection);
    std::ifstream statements("ported/statements.txt");
    for (std::string sql; std::getline(statements, sql);)
        show(sql, run(sql.c_str()));
    show("compared markers", run("SELECT ? < ?", {9, 10}));
    show("parameters", run("INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?)",
                           {20, "é😀", 42.5, true, 5, QByteArray("\0\xff", 2),
                            QDateTime(QDate(2024, 1, 2), QTime(3, 4, 5, 678))}));
    QSqlQuery insert("INSERT INTO items (name) VALUES ('new')");
    show("insert id", text(insert.lastInsertId()));
    show("scrolling", scroll());
    show("model", edit_model());
    show("dropped transaction", drop_in_transaction());
    show("tables", db.tables().join(","));
    show("columns", columns(db.record("items")));
    show("keys", columns(db.primaryIndex("items")));
}
