DROP INDEX CONCURRENTLY billing.invoices_account;
