# Tcl's tdbc::odbc, as a program for the vendors' drivers uses it. See compare.c.
package require tdbc::odbc
tdbc::odbc::connection create db DSN=ported

proc show {label script} {
    try {
        puts "$label => [uplevel #0 $script]"
    } trap TDBC {- options} {
        puts "$label => error [lindex [dict get $options -errorcode] 2]"
    }
}

proc run {sql {values {}}} {
    set statement [db prepare $sql]
    try {
        set result [$statement execute $values]
        list [$result rowcount] [$result allrows -as lists]
    } finally {
        $statement close
    }
}

foreach sql [split [string trim [read [open ported/statements.txt]]] \n] {
    show $sql {run $sql}
}
show parameters {
    run {INSERT INTO items (id, name, price, digest, added)
        VALUES (:id, :name, :price, :digest, :added)} {id 20 name é price 42.5 digest raw}
}
show {typed parameters} {
    set compare [db prepare {SELECT :a < :b AS less}]
    $compare paramtype a integer
    $compare paramtype b integer
    $compare allrows -as lists {a 9 b 10}
}
show {dropped transaction} {
    tdbc::odbc::connection create other DSN=ported
    other begintransaction
    other allrows {UPDATE items SET name = 'dropped' WHERE id = 2}
    other close
    run {SELECT name FROM items WHERE id = 2 FOR UPDATE}
}
show tables {dict keys [db tables]}
show columns {lmap {name column} [db columns items] {list $name [dict get $column nullable]}}
show keys {lmap key [db primarykeys items] {dict get $key columnName}}
