CREATE INDEX CONCURRENTLY IF NOT EXISTS invoices_account ON billing.invoices (account_id, id DESC) INCLUDE (net);
