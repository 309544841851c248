CREATE SCHEMA shop;
CREATE TYPE shop.state AS ENUM ('open', 'sent');
CREATE DOMAIN shop.postcode AS varchar(8) NOT NULL;
CREATE TABLE shop.customers (
    id     serial PRIMARY KEY,
    name   varchar(40) NOT NULL UNIQUE,
    credit numeric(8,2) DEFAULT 0
);
CREATE TABLE shop.orders (
    customer int REFERENCES shop.customers ON DELETE CASCADE DEFERRABLE,
    id       bigint GENERATED ALWAYS AS IDENTITY,
    state    shop.state DEFAULT 'open',
    postcode shop.postcode,
    placed   timestamptz(3) DEFAULT now(),
    items    text[],
    size     int GENERATED ALWAYS AS (cardinality(items)) STORED,
    PRIMARY KEY (id, customer)
);
CREATE INDEX recent ON shop.orders (placed DESC, lower(postcode)) WHERE size > 0;
CREATE VIEW shop.names AS SELECT name FROM shop.customers;
CREATE FUNCTION shop.twice(n int) RETURNS int LANGUAGE sql AS 'SELECT n * 2';
CREATE PROCEDURE shop.bump(INOUT n int) LANGUAGE plpgsql AS 'BEGIN n := n + 1; END';
COMMENT ON TABLE shop.customers IS 'Who buys';
COMMENT ON COLUMN shop.customers.credit IS 'In euros';
