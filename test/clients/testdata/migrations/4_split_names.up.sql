ALTER TABLE accounts ADD COLUMN given_name text, ADD COLUMN family_name text;
UPDATE accounts SET given_name = split_part(full_name, ' ', 1), family_name = split_part(full_name, ' ', 2);
ALTER TABLE accounts
    ALTER COLUMN given_name SET NOT NULL,
    ALTER COLUMN email TYPE text,
    DROP COLUMN full_name,
    ADD CONSTRAINT email_has_at CHECK (email LIKE '%@%') NOT VALID;
ALTER TABLE accounts VALIDATE CONSTRAINT email_has_at;
ALTER TABLE accounts RENAME COLUMN settings TO preferences;
