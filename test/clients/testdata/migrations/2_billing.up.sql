CREATE SCHEMA billing;
CREATE DOMAIN billing.cents AS integer CHECK (VALUE >= 0);
CREATE TABLE billing.invoices (
    id         serial PRIMARY KEY,
    account_id bigint NOT NULL REFERENCES accounts ON DELETE CASCADE,
    net        billing.cents NOT NULL,
    gross      integer GENERATED ALWAYS AS (net * 6 / 5) STORED,
    revision   integer NOT NULL DEFAULT 0
);
CREATE FUNCTION billing.revise() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.revision := OLD.revision + 1;
    RETURN NEW;
END
$$;
CREATE TRIGGER revise BEFORE UPDATE ON billing.invoices
    FOR EACH ROW WHEN (OLD.net IS DISTINCT FROM NEW.net) EXECUTE FUNCTION billing.revise();
CREATE VIEW billing.totals AS
    SELECT a.id, sum(i.gross) AS gross FROM accounts a JOIN billing.invoices i ON i.account_id = a.id GROUP BY a.id;
INSERT INTO billing.invoices (account_id, net) SELECT id, 1000 FROM accounts WHERE plan = 'paid';
