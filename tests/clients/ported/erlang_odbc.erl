%% Erlang's odbc application, as a program for the vendors' drivers uses it. See compare.c.
-module(erlang_odbc).
-export([main/1]).

main(_) ->
    ok = odbc:start(),
    Db = connect([]),
    {ok, Text} = file:read_file("ported/statements.txt"),
    [show(Sql, odbc:sql_query(Db, Sql)) || Sql <- string:lexemes(binary_to_list(Text), "\n")],
    show("arrays",
         odbc:param_query(Db, "INSERT INTO items (id, name, price, flag) VALUES (?, ?, ?, ?)",
                          [{sql_integer, [30, 31]}, {{sql_varchar, 9}, ["a", "b"]},
                           {{sql_decimal, 8, 2}, [42.5, null]}, {sql_bit, [true, false]}])),
    show("parameters that find nothing",
         odbc:param_query(Db, "DELETE FROM items WHERE id = ?", [{sql_integer, [-1]}])),
    show("count", odbc:select_count(Db, "SELECT id FROM items WHERE id < 4 ORDER BY id")),
    show("scrolling",
         [odbc:last(Db), odbc:prev(Db), odbc:first(Db), odbc:select(Db, {absolute, 2}, 2)]),
    Other = connect([{auto_commit, off}]),
    {updated, 1} = odbc:sql_query(Other, "UPDATE items SET name = 'dropped' WHERE id = 2"),
    ok = odbc:disconnect(Other),
    show("dropped transaction",
         odbc:sql_query(Db, "SELECT name FROM items WHERE id = 2 FOR UPDATE")),
    show("columns", odbc:describe_table(Db, "items")).

connect(Options) ->
    {ok, Db} = odbc:connect("DSN=ported", [{extended_errors, on} | Options]),
    Db.

show(Label, {error, {State, _Native, _Message}}) -> show(Label, {error, State});
show(Label, Outcome) -> io:format("~s => ~0p~n", [Label, Outcome]).
