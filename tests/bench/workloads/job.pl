# Hashes of arrays and strings, built and thrown away in rounds.
use strict;
use warnings;

my $total = 0;
for my $round (1 .. 3) {
    my %table;
    for my $i (1 .. 50000) {
        my $key = "key-" . ($i * 7919 + $round) % 50021;
        push @{ $table{$key} }, { id => $i, text => "v" x ($i % 90) };
    }
    my $joined = join ",", map { $_ . "=" . @{ $table{$_} } } sort keys %table;
    $total += () = split /,/, $joined;
}
print "$total\n";
