SELECT to_char(day, 'YYYY-MM') AS month, product, sum(sold) AS sold FROM orders GROUP BY 1, 2 ORDER BY 1, 2;
