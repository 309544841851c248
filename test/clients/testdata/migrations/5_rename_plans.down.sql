UPDATE billing.invoices SET net = net / 2;
CREATE TYPE old_plan AS ENUM ('free', 'paid');
ALTER TABLE accounts ALTER COLUMN plan DROP DEFAULT;
ALTER TABLE accounts ALTER COLUMN plan TYPE old_plan USING (CASE plan WHEN 'free' THEN 'free' ELSE 'paid' END)::old_plan;
ALTER TABLE accounts ALTER COLUMN plan SET DEFAULT 'free';
DROP TYPE plan;
ALTER TYPE old_plan RENAME TO plan;
