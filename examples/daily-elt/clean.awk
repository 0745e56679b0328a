# Drops the header and blank lines, and refuses a file with a line that is no product and count.
{ sub(/\r$/, "") }
NR == 1 || NF == 0 { next }
NF != 2 || $2 !~ /^-?[0-9]+$/ { print FILENAME ":" NR ": not a product and a count: " $0 > "/dev/stderr"; exit 1 }
{ print tolower($1) "," $2 }
