CREATE TABLE IF NOT EXISTS orders (day date NOT NULL, product text NOT NULL, sold integer NOT NULL);
CREATE TABLE IF NOT EXISTS weeks (day date, product text, sold bigint NOT NULL, PRIMARY KEY (day, product));
