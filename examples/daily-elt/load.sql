-- Replaces the day's rows, so that loading a day again does no harm.
CREATE TEMPORARY TABLE arrived (product text, sold integer);
\copy arrived FROM pstdin CSV
DELETE FROM orders WHERE day = :'day';
INSERT INTO orders SELECT :'day', product, sold FROM arrived;
