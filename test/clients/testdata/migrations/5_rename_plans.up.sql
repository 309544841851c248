ALTER TYPE plan RENAME TO old_plan;
DO $$
BEGIN
    IF NOT EXISTS (SELECT 1 FROM pg_type WHERE typname = 'plan') THEN
        CREATE TYPE plan AS ENUM ('free', 'team', 'enterprise');
    END IF;
END
$$;
ALTER TABLE accounts
    ALTER COLUMN plan DROP DEFAULT,
    ALTER COLUMN plan TYPE plan USING replace(plan::text, 'paid', 'team')::plan,
    ALTER COLUMN plan SET DEFAULT 'free';
DROP TYPE old_plan;
UPDATE billing.invoices SET net = net * 2;
