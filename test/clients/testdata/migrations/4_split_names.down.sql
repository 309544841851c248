ALTER TABLE accounts RENAME COLUMN preferences TO settings;
ALTER TABLE accounts ADD COLUMN full_name text;
UPDATE accounts SET full_name = concat_ws(' ', given_name, family_name);
ALTER TABLE accounts
    DROP CONSTRAINT email_has_at,
    ALTER COLUMN full_name SET NOT NULL,
    ALTER COLUMN email TYPE varchar(100),
    DROP COLUMN given_name,
    DROP COLUMN family_name;
