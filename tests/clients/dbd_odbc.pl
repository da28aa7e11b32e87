# Perl's DBI with DBD::ODBC. See run_client.c.
# Debian builds it without Unicode support, so text is UTF-8 bytes both ways.
use strict;
use warnings;

use DBI qw(:sql_types);
use Test::More;

my @first = (
    1, q{it's "q" \ ; ? {fn x} --}, 'a😀é€', 'aé€😀' x 10000, "\x00\xff'\\\x00",
    '-12345678901234567890.0123456789', '-9223372036854775808', '18446744073709551615', 0.1,
    '1000-01-01', '2024-02-29 01:02:03.000450',
);
my $BYTES = 5;

my $db = DBI->connect('dbi:ODBC:shop', undef, undef, {RaiseError => 1, LongReadLen => 1 << 20});
my $select = $db->prepare('SELECT * FROM awkward ORDER BY id');

sub read_rows {
    $select->execute;
    my $rows = $select->fetchall_arrayref;
    ok($rows->[0][$_] eq $first[$_], "column $_") for 0 .. $#first;
    is_deeply([@{$rows->[1]}[1 .. 4]], [('') x 4], 'empty values');
    is_deeply($rows->[2], [3, (undef) x 10], 'nulls');
    return $rows;
}

my $insert = $db->prepare('INSERT INTO copied VALUES (' . join(', ', ('?') x @first) . ')');
$insert->bind_param($BYTES, undef, SQL_LONGVARBINARY);
is($insert->execute(@$_), 1, 'one row written') for @{read_rows()};

is_deeply([map { $_->[2] } @{$db->table_info(undef, undef, '%', 'TABLE')->fetchall_arrayref}],
    ['awkward', 'copied'], 'tables');

for (1 .. 2) {
    my ($id) = $db->selectrow_array('SELECT @@server_id');
    ok(kill('KILL', $ENV{"PID_OF_SERVER_$id"} // die "no server $id"), 'killed');
    read_rows();
}
$db->disconnect;
done_testing();
