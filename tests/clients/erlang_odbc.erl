%% Erlang's odbc application. See run_client.c.
-module(erlang_odbc).
-export([main/1]).

main(_) ->
    ok = odbc:start(),
    {ok, Db} = odbc:connect("DSN=shop", [{binary_strings, on}, {tuple_row, off},
                                         {scrollable_cursors, off}]),
    Insert = "INSERT INTO copied VALUES (?, ?, ?, NULL, UNHEX(?), ?, ?, ?, ?, ?, ?)",
    [{updated, 1} = odbc:param_query(Db, Insert, [parameter(Value) || Value <- Row])
     || Row <- read_rows(Db)],
    [begin kill_server(Db), read_rows(Db) end || _ <- [1, 2]],
    ok = odbc:disconnect(Db).

%% It cuts a value at 8,001 bytes, and drops a timestamp's fraction.
read_rows(Db) ->
    {selected, _, Rows} =
        odbc:sql_query(Db, "SELECT id, quoted, label, bytes, amount, lowest, highest,"
                           " ratio, born, CAST(moment AS CHAR) FROM awkward ORDER BY id"),
    [[1, <<"it's \"q\" \\ ; ? {fn x} --">>, <<"a😀é€"/utf8>>, <<"00FF275C00">>,
      <<"-12345678901234567890.0123456789">>, <<"-9223372036854775808">>,
      <<"18446744073709551615">>, 0.1, <<"1000-01-01">>, <<"2024-02-29 01:02:03.000450">>],
     [2, <<>>, <<>>, <<>> | _],
     [3, null, null, null, null, null, null, null, null, null]] = Rows.

parameter(Value) when is_integer(Value) -> {sql_integer, [Value]};
parameter(Value) when is_float(Value) -> {sql_double, [Value]};
parameter(Value) -> {{sql_varchar, 64}, [Value]}.

kill_server(Db) ->
    {selected, _, [[Id]]} = odbc:sql_query(Db, "SELECT CONCAT(@@server_id)"),
    "" = os:cmd("kill -9 $PID_OF_SERVER_" ++ binary_to_list(Id)).
