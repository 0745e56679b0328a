-- What was sold in the seven days that end with this one.
DELETE FROM weeks WHERE day = :'day';
INSERT INTO weeks
  SELECT :'day', product, sum(sold) FROM orders WHERE day BETWEEN :'day'::date - 6 AND :'day' GROUP BY product;
SELECT product, sold FROM weeks WHERE day = :'day' ORDER BY product;
