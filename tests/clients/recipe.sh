#!/usr/bin/env bash
# Runs the block of docs/clients.md that is fenced as $1, word for word, between the lines that a
# reader would add. Each writes order 2 through the recipe's connection. See run_client.c.
set -euo pipefail

block=$(sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" ../../docs/clients.md)
write="INSERT INTO orders VALUES (2, '2024-03-01')"

case $1 in
sh) bash -c "$block" <<<"$write" ;;
python)
    /usr/bin/python3 -B -W ignore -c "import pandas, pyodbc
since, rows = '2024-01-01', [(2, '2024-03-01')]
$block
assert list(frame.id) == [1]"
    ;;
perl) /usr/bin/perl -MDBI -e "$block \$db->do(\"$write\");" ;;
php) php -r "$block \$db->exec(\"$write\");" ;;
r) Rscript -e "$block" -e "RODBC::sqlQuery(db, \"$write\")" ;;
esac
