DROP TABLE accounts;
DROP TYPE plan;
DROP EXTENSION "uuid-ossp";
