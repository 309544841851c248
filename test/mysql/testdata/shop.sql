-- The source of shop.dump.sql. To make that again, load this into MariaDB and run
-- mariadb-dump --skip-dump-date --databases shop
SET NAMES utf8mb4;
CREATE DATABASE shop CHARACTER SET utf8mb4;
USE shop;

CREATE TABLE customer (
  id BIGINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
  Email VARCHAR(255) NOT NULL COMMENT 'it''s unique',
  name VARCHAR(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT 'n/a',
  active BOOLEAN NOT NULL DEFAULT TRUE,
  tier ENUM('free', 'pro', 'o''reilly') NOT NULL DEFAULT 'free',
  referrer BIGINT UNSIGNED,
  changed TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
  UNIQUE KEY email (Email),
  KEY name (name(10)),
  FOREIGN KEY (referrer) REFERENCES customer (id) ON DELETE SET NULL
) ENGINE = InnoDB COMMENT = 'People; and their "tiers"';

CREATE TABLE basket (
  customer_id BIGINT UNSIGNED NOT NULL,
  line SMALLINT UNSIGNED NOT NULL,
  price DECIMAL(10, 2) NOT NULL CHECK (price >= 0),
  quantity INT NOT NULL DEFAULT 1,
  total DECIMAL(12, 2) AS (price * quantity) STORED,
  half DECIMAL(12, 3) AS (quantity / 2) VIRTUAL,
  PRIMARY KEY (customer_id, line),
  KEY name (price DESC, quantity),
  CONSTRAINT owner FOREIGN KEY (customer_id) REFERENCES customer (id) ON DELETE CASCADE,
  CONSTRAINT sensible CHECK (quantity BETWEEN 1 AND 100)
);

CREATE TABLE `odd ``name``; é` (
  `select` INT PRIMARY KEY AUTO_INCREMENT,
  `two words` TEXT,
  größe INT,
  UNIQUE KEY start (`two words`(20))
);

CREATE TABLE kinds (
  id INT PRIMARY KEY,
  i1 TINYINT, u1 TINYINT UNSIGNED, i3 MEDIUMINT, u4 INT UNSIGNED, i8 BIGINT, u8 BIGINT UNSIGNED, z INT(5) ZEROFILL,
  f FLOAT, d DOUBLE, n DECIMAL(30, 10),
  b1 BIT(1) DEFAULT b'1', b12 BIT(12),
  c CHAR(4), t MEDIUMTEXT, l VARCHAR(20) CHARACTER SET latin1,
  bin BINARY(3), vb VARBINARY(20) DEFAULT 'a\\b', bl BLOB,
  day DATE, clock TIME(3), moment DATETIME(6), y YEAR,
  s SET('a', 'b', 'c'), j JSON, u UUID, ip INET6
);

INSERT INTO customer (Email, name, active, tier, referrer, changed) VALUES
  ('ada@example.com', 'Ada', TRUE, 'pro', NULL, '2024-03-01 12:00:00'),
  ('bo@example.com', NULL, FALSE, 'o''reilly', 1, '2024-03-02 00:00:01'),
  ('gone@example.com', 'Gone', 1, 'free', NULL, '2024-03-03 00:00:00');
DELETE FROM customer WHERE id = 3;
INSERT INTO basket (customer_id, line, price, quantity) VALUES (1, 1, 9.99, 3), (1, 2, 0.5, 1), (2, 1, 100, 2);

SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
INSERT INTO `odd ``name``; é` VALUES
  (0, '', 0), (1, 'it''s "quoted"', 1), (2, 'back\\slash \\n \\% 100\%', 2), (3, 'line\nbreak\r\ttab\Z', 3),
  (4, '; -- /* # ? */ $1 $$', 4), (5, 'žluťoučký 日本語 😀', 5), (6, NULL, NULL), (7, 'NULL', -7), (8, '/*!40000 x */ \\', 8);

INSERT INTO kinds VALUES
  (1, -128, 255, -8388608, 4294967295, -9223372036854775808, 18446744073709551615, 42,
   1.5, -1.25e-300, 12345678901234567890.0123456789, b'0', b'101000100111',
   'ab', 'text', 'café', x'00ff27', x'5c78303000', x'89504e470d0a1a0a00c328', '1999-12-31', '23:59:59.125', '2024-02-29 01:02:03.456789', 2155,
   'a,c', '{"k": [1, "x\\"y"]}', '123e4567-e89b-12d3-a456-426614174000', '2001:db8::1');
INSERT INTO kinds (id) VALUES (2);

CREATE VIEW spending AS
  SELECT c.id, c.Email, IFNULL(c.name, '?') AS who, SUM(b.total) AS spent, COUNT(*) AS line_count,
         GROUP_CONCAT(b.line ORDER BY b.line DESC SEPARATOR '|') AS line_list
  FROM customer c LEFT JOIN basket b ON b.customer_id = c.id GROUP BY c.id, c.Email, c.name;
CREATE VIEW big_spenders AS
  SELECT CONCAT(who, ' <', Email, '>') AS address, IF(spent > 100, 'big', 'small') AS size FROM spending WHERE spent > 10;
CREATE VIEW recent AS
  SELECT id, YEAR(changed) AS y, DATE_FORMAT(changed, '%d.%m.%Y') AS shown, CAST(changed + INTERVAL 1 DAY AS DATE) AS next_day
  FROM customer WHERE active AND tier IN ('pro', 'free') AND NOT EXISTS (SELECT 1 FROM kinds WHERE kinds.id = customer.id + 10);
