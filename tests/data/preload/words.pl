# Hashes, growing strings, patterns and a fork.
use strict;
use warnings;

my (%lists, $text);
for my $i (1 .. 40000) {
    push @{ $lists{ $i * 7919 % 5003 } }, 'x' x ($i % 90);
    delete $lists{ $i * 31 % 5003 } if $i % 3 == 0;
    $text .= "$i ";
}
$text =~ s/(\d)\1/<$1>/g;
my $child = open(my $pipe, '-|') // die "fork: $!";
if ($child == 0) {
    print "$_ @{[ map { length } @{ $lists{$_} } ]}\n" for sort keys %lists;
    exit 0;
}
print <$pipe>, "$text\n";
close $pipe or die "the child failed: $?";
