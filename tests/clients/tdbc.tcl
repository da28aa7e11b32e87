# Tcl's tdbc::odbc. See run_client.c.
package require tdbc::odbc
tdbc::odbc::connection create db DSN=shop

proc expect {got wanted} {
    if {$got ne $wanted} {
        error "got [string range $got 0 300], expected [string range $wanted 0 300]"
    }
}

# A row is a dictionary, which lacks the columns that are NULL.
proc read_rows {} {
    # It reads every BIGINT as signed.
    set rows [db allrows {SELECT id, quoted, label, note, bytes, amount, lowest,
        CAST(highest AS CHAR) AS highest, ratio, born, moment FROM awkward ORDER BY id}]
    lassign $rows first empty nulls
    foreach got [dict values $first] wanted [list 1 {it's "q" \ ; ? {fn x} --} a😀é€ \
            [string repeat aé€😀 10000] [binary decode hex 00FF275C00] \
            -12345678901234567890.0123456789 -9223372036854775808 18446744073709551615 0.1 \
            1000-01-01 {2024-02-29 01:02:03.000450}] {
        expect $got $wanted
    }
    expect [lrange [dict values $empty] 1 4] {{} {} {} {}}
    expect $nulls {id 3}
    return $rows
}

set insert [db prepare "INSERT INTO copied VALUES (:[join [dict keys [db columns awkward]] {, :}])"]
$insert paramtype bytes longvarbinary
db transaction {
    foreach row [read_rows] {
        expect [[$insert execute $row] rowcount] 1
    }
}

foreach kill {1 2} {
    exec sh -c "kill -9 \$PID_OF_SERVER_[db allrows -as lists {SELECT @@server_id}]"
    read_rows
}
db close
