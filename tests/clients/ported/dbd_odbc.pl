# Perl's DBD::ODBC, as a program for the vendors' drivers uses it. See compare.c.
use strict;
use warnings;

use DBI qw(:sql_types);

sub open_database {
    DBI->connect('dbi:ODBC:ported', undef, undef,
        {RaiseError => 1, PrintError => 0, PrintWarn => 0, LongReadLen => 1 << 16, @_});
}
my $db = open_database();

sub show {
    my ($label, $work) = @_;
    print "$label => ", eval { $work->() } // "error $DBI::state", "\n";
}

sub rows_of {
    my ($statement, @slice) = @_;
    join '; ', map { join ',', map { $_ // 'NULL' } @$_ } @{$statement->fetchall_arrayref(@slice)};
}

sub run {
    my $statement = $db->prepare(shift);
    my $count = $statement->execute(@_);
    $statement->{NUM_OF_FIELDS} ? "$count: " . rows_of($statement) : $count;
}

open my $statements, '<', 'ported/statements.txt' or die $!;
chomp(my @statements = <$statements>);
for my $sql (@statements) { show($sql, sub { run($sql) }) }

show('parameters', sub {
    run('INSERT INTO items (id, name, price, digest) VALUES (?, ?, ?, ?)', 20, 'é', 42.5, 'raw');
});
show('limit', sub { run('SELECT id FROM items ORDER BY id LIMIT ?', 2) });
show('output parameter', sub {
    my $call = $db->prepare('{call doubled(21, ?)}');
    $call->bind_param_inout(1, \my $twice, 20, SQL_INTEGER);
    $call->execute;
    $call->finish;
    $twice // 'NULL';
});
show('dropped transaction', sub {
    my $other = open_database(AutoCommit => 0, Warn => 0);
    $other->do("UPDATE items SET name = 'dropped' WHERE id = 2");
    undef $other;
    run('SELECT name FROM items WHERE id = 2 FOR UPDATE');
});
show('tables', sub { rows_of($db->table_info('test', undef, '%', 'TABLE'), [0, 2, 3]) });
show('columns', sub { rows_of($db->column_info('test', undef, 'items', '%'), [3, 4, 10]) });
