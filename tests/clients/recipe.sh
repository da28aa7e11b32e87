#!/usr/bin/env bash
# Runs the first block of code under the heading $1 of docs/clients.md, word for word, between the
# lines that a reader would add. Each writes order 2 through the recipe's connection. See
# run_client.c.
set -euo pipefail

block=$(awk -v heading="## $1" '$0 == heading { found = 1 } inside && /^```/ { exit }
    inside { print } found && /^```/ { inside = 1 }' ../../docs/clients.md)
write="INSERT INTO orders VALUES (2, '2024-03-01')"

# Usage: run NAME TEXT
run() {
    printf '%s\n' "$2" >"$TMPDIR/$1"
    bash launch.sh "$TMPDIR/$1"
}

case $1 in
"isql and iusql" | iODBC) bash -c "$block" <<<"$write" ;;
"pyodbc and pandas")
    run recipe.py "import pandas, pyodbc
since, rows = '2024-01-01', [(2, '2024-03-01')]
$block
assert list(frame.id) == [1]"
    ;;
SQLAlchemy)
    run recipe.py "import sqlalchemy
$block
with engine.begin() as connection: connection.exec_driver_sql(\"$write\")"
    ;;
Perl) run recipe.pl "use DBI; $block \$db->do(\"$write\");" ;;
"PHP's PDO") run recipe.php "<?php $block \$db->exec(\"$write\");" ;;
"PHP's odbc functions") run recipe.php "<?php $block odbc_exec(\$db, \"$write\");" ;;
R) run recipe.R "$block; RODBC::sqlQuery(db, \"$write\")" ;;
Node.js) run recipe.js "(async () => { $block await db.query(\"$write\"); })();" ;;
Erlang)
    run recipe.erl "%%
main(_) -> $block {updated, 1} = odbc:sql_query(Db, \"$write\")."
    ;;
Tcl) run recipe.tcl "$block; db allrows {$write}" ;;
Mono)
    run recipe.cs "using System.Data.Odbc; class Recipe { static void Main() { $block
new OdbcCommand(\"$write\", db).ExecuteNonQuery(); } }"
    ;;
Qt)
    run qt.cpp "#include <QCoreApplication>
#include <QSqlError>
#include <QSqlQuery>
int main(int argc, char **argv) { QCoreApplication app(argc, argv); $block
db.exec(\"$write\"); }"
    ;;
SOCI)
    run soci.cpp "#include <soci/odbc/soci-odbc.h>
#include <soci/soci.h>
int main() { $block db << \"$write\"; }"
    ;;
*) echo "No recipe is known for $1" >&2 && exit 2 ;;
esac
