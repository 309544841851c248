/*M!999999\- enable the sandbox mode */ 
-- MariaDB dump 10.19  Distrib 10.11.19-MariaDB, for debian-linux-gnu (x86_64)
--
-- Host: localhost    Database: shop
-- ------------------------------------------------------
-- Server version	10.11.19-MariaDB-0+deb12u1

/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;
/*!40101 SET @OLD_CHARACTER_SET_RESULTS=@@CHARACTER_SET_RESULTS */;
/*!40101 SET @OLD_COLLATION_CONNECTION=@@COLLATION_CONNECTION */;
/*!40101 SET NAMES utf8mb4 */;
/*!40103 SET @OLD_TIME_ZONE=@@TIME_ZONE */;
/*!40103 SET TIME_ZONE='+00:00' */;
/*!40014 SET @OLD_UNIQUE_CHECKS=@@UNIQUE_CHECKS, UNIQUE_CHECKS=0 */;
/*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */;
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
/*!40111 SET @OLD_SQL_NOTES=@@SQL_NOTES, SQL_NOTES=0 */;

--
-- Current Database: `shop`
--

CREATE DATABASE /*!32312 IF NOT EXISTS*/ `shop` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci */;

USE `shop`;

--
-- Table structure for table `basket`
--

DROP TABLE IF EXISTS `basket`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `basket` (
  `customer_id` bigint(20) unsigned NOT NULL,
  `line` smallint(5) unsigned NOT NULL,
  `price` decimal(10,2) NOT NULL CHECK (`price` >= 0),
  `quantity` int(11) NOT NULL DEFAULT 1,
  `total` decimal(12,2) GENERATED ALWAYS AS (`price` * `quantity`) STORED,
  `half` decimal(12,3) GENERATED ALWAYS AS (`quantity` / 2) VIRTUAL,
  PRIMARY KEY (`customer_id`,`line`),
  KEY `name` (`price` DESC,`quantity`),
  CONSTRAINT `owner` FOREIGN KEY (`customer_id`) REFERENCES `customer` (`id`) ON DELETE CASCADE,
  CONSTRAINT `sensible` CHECK (`quantity` between 1 and 100)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

--
-- Dumping data for table `basket`
--

LOCK TABLES `basket` WRITE;
/*!40000 ALTER TABLE `basket` DISABLE KEYS */;
INSERT INTO `basket` VALUES
(1,1,9.99,3,29.97,1.500),
(1,2,0.50,1,0.50,0.500),
(2,1,100.00,2,200.00,1.000);
/*!40000 ALTER TABLE `basket` ENABLE KEYS */;
UNLOCK TABLES;

--
-- Temporary table structure for view `big_spenders`
--

DROP TABLE IF EXISTS `big_spenders`;
/*!50001 DROP VIEW IF EXISTS `big_spenders`*/;
SET @saved_cs_client     = @@character_set_client;
SET character_set_client = utf8mb4;
/*!50001 CREATE VIEW `big_spenders` AS SELECT
 NULL AS `address`,
 NULL AS `size` */;
SET character_set_client = @saved_cs_client;

--
-- Table structure for table `customer`
--

DROP TABLE IF EXISTS `customer`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `customer` (
  `id` bigint(20) unsigned NOT NULL AUTO_INCREMENT,
  `Email` varchar(255) NOT NULL COMMENT 'it''s unique',
  `name` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT 'n/a',
  `active` tinyint(1) NOT NULL DEFAULT 1,
  `tier` enum('free','pro','o''reilly') NOT NULL DEFAULT 'free',
  `referrer` bigint(20) unsigned DEFAULT NULL,
  `changed` timestamp NOT NULL DEFAULT current_timestamp() ON UPDATE current_timestamp(),
  PRIMARY KEY (`id`),
  UNIQUE KEY `email` (`Email`),
  KEY `name` (`name`(10)),
  KEY `referrer` (`referrer`),
  CONSTRAINT `customer_ibfk_1` FOREIGN KEY (`referrer`) REFERENCES `customer` (`id`) ON DELETE SET NULL
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMMENT='People; and their "tiers"';
/*!40101 SET character_set_client = @saved_cs_client */;

--
-- Dumping data for table `customer`
--

LOCK TABLES `customer` WRITE;
/*!40000 ALTER TABLE `customer` DISABLE KEYS */;
INSERT INTO `customer` VALUES
(1,'ada@example.com','Ada',1,'pro',NULL,'2024-03-01 12:00:00'),
(2,'bo@example.com',NULL,0,'o\'reilly',1,'2024-03-02 00:00:01');
/*!40000 ALTER TABLE `customer` ENABLE KEYS */;
UNLOCK TABLES;

--
-- Table structure for table `kinds`
--

DROP TABLE IF EXISTS `kinds`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `kinds` (
  `id` int(11) NOT NULL,
  `i1` tinyint(4) DEFAULT NULL,
  `u1` tinyint(3) unsigned DEFAULT NULL,
  `i3` mediumint(9) DEFAULT NULL,
  `u4` int(10) unsigned DEFAULT NULL,
  `i8` bigint(20) DEFAULT NULL,
  `u8` bigint(20) unsigned DEFAULT NULL,
  `z` int(5) unsigned zerofill DEFAULT NULL,
  `f` float DEFAULT NULL,
  `d` double DEFAULT NULL,
  `n` decimal(30,10) DEFAULT NULL,
  `b1` bit(1) DEFAULT b'1',
  `b12` bit(12) DEFAULT NULL,
  `c` char(4) DEFAULT NULL,
  `t` mediumtext DEFAULT NULL,
  `l` varchar(20) CHARACTER SET latin1 COLLATE latin1_swedish_ci DEFAULT NULL,
  `bin` binary(3) DEFAULT NULL,
  `vb` varbinary(20) DEFAULT 'a\\b',
  `bl` blob DEFAULT NULL,
  `day` date DEFAULT NULL,
  `clock` time(3) DEFAULT NULL,
  `moment` datetime(6) DEFAULT NULL,
  `y` year(4) DEFAULT NULL,
  `s` set('a','b','c') DEFAULT NULL,
  `j` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL CHECK (json_valid(`j`)),
  `u` uuid DEFAULT NULL,
  `ip` inet6 DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

--
-- Dumping data for table `kinds`
--

LOCK TABLES `kinds` WRITE;
/*!40000 ALTER TABLE `kinds` DISABLE KEYS */;
INSERT INTO `kinds` VALUES
(1,-128,255,-8388608,4294967295,-9223372036854775808,18446744073709551615,00042,1.5,-1.25e-300,12345678901234567890.0123456789,'\0','\n\'','ab','text','café','\0�\'','\\x00\0','�PNG\r\n\Z\n\0�(','1999-12-31','23:59:59.125','2024-02-29 01:02:03.456789',2155,'a,c','{\"k\": [1, \"x\\\"y\"]}','123e4567-e89b-12d3-a456-426614174000','2001:db8::1'),
(2,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'',NULL,NULL,NULL,NULL,NULL,'a\\b',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
/*!40000 ALTER TABLE `kinds` ENABLE KEYS */;
UNLOCK TABLES;

--
-- Table structure for table `odd ``name``; é`
--

DROP TABLE IF EXISTS `odd ``name``; é`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `odd ``name``; é` (
  `select` int(11) NOT NULL AUTO_INCREMENT,
  `two words` text DEFAULT NULL,
  `größe` int(11) DEFAULT NULL,
  PRIMARY KEY (`select`),
  UNIQUE KEY `start` (`two words`(20))
) ENGINE=InnoDB AUTO_INCREMENT=9 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

--
-- Dumping data for table `odd ``name``; é`
--

LOCK TABLES `odd ``name``; é` WRITE;
/*!40000 ALTER TABLE `odd ``name``; é` DISABLE KEYS */;
INSERT INTO `odd ``name``; é` VALUES
(0,'',0),
(1,'it\'s \"quoted\"',1),
(2,'back\\slash \\n \\% 100\\%',2),
(3,'line\nbreak\r	tab\Z',3),
(4,'; -- /* # ? */ $1 $$',4),
(5,'žluťoučký 日本語 😀',5),
(6,NULL,NULL),
(7,'NULL',-7),
(8,'/*!40000 x */ \\',8);
/*!40000 ALTER TABLE `odd ``name``; é` ENABLE KEYS */;
UNLOCK TABLES;

--
-- Temporary table structure for view `recent`
--

DROP TABLE IF EXISTS `recent`;
/*!50001 DROP VIEW IF EXISTS `recent`*/;
SET @saved_cs_client     = @@character_set_client;
SET character_set_client = utf8mb4;
/*!50001 CREATE VIEW `recent` AS SELECT
 NULL AS `id`,
 NULL AS `y`,
 NULL AS `shown`,
 NULL AS `next_day` */;
SET character_set_client = @saved_cs_client;

--
-- Temporary table structure for view `spending`
--

DROP TABLE IF EXISTS `spending`;
/*!50001 DROP VIEW IF EXISTS `spending`*/;
SET @saved_cs_client     = @@character_set_client;
SET character_set_client = utf8mb4;
/*!50001 CREATE VIEW `spending` AS SELECT
 NULL AS `id`,
 NULL AS `Email`,
 NULL AS `who`,
 NULL AS `spent`,
 NULL AS `line_count`,
 NULL AS `line_list` */;
SET character_set_client = @saved_cs_client;

--
-- Current Database: `shop`
--

USE `shop`;

--
-- Final view structure for view `big_spenders`
--

/*!50001 DROP VIEW IF EXISTS `big_spenders`*/;
/*!50001 SET @saved_cs_client          = @@character_set_client */;
/*!50001 SET @saved_cs_results         = @@character_set_results */;
/*!50001 SET @saved_col_connection     = @@collation_connection */;
/*!50001 SET character_set_client      = utf8mb4 */;
/*!50001 SET character_set_results     = utf8mb4 */;
/*!50001 SET collation_connection      = utf8mb4_general_ci */;
/*!50001 CREATE ALGORITHM=UNDEFINED */
/*!50013 DEFINER=`root`@`localhost` SQL SECURITY DEFINER */
/*!50001 VIEW `big_spenders` AS select concat(`spending`.`who`,' <',`spending`.`Email`,'>') AS `address`,if(`spending`.`spent` > 100,'big','small') AS `size` from `spending` where `spending`.`spent` > 10 */;
/*!50001 SET character_set_client      = @saved_cs_client */;
/*!50001 SET character_set_results     = @saved_cs_results */;
/*!50001 SET collation_connection      = @saved_col_connection */;

--
-- Final view structure for view `recent`
--

/*!50001 DROP VIEW IF EXISTS `recent`*/;
/*!50001 SET @saved_cs_client          = @@character_set_client */;
/*!50001 SET @saved_cs_results         = @@character_set_results */;
/*!50001 SET @saved_col_connection     = @@collation_connection */;
/*!50001 SET character_set_client      = utf8mb4 */;
/*!50001 SET character_set_results     = utf8mb4 */;
/*!50001 SET collation_connection      = utf8mb4_general_ci */;
/*!50001 CREATE ALGORITHM=UNDEFINED */
/*!50013 DEFINER=`root`@`localhost` SQL SECURITY DEFINER */
/*!50001 VIEW `recent` AS select `customer`.`id` AS `id`,year(`customer`.`changed`) AS `y`,date_format(`customer`.`changed`,'%d.%m.%Y') AS `shown`,cast(`customer`.`changed` + interval 1 day as date) AS `next_day` from `customer` where `customer`.`active` <> 0 and `customer`.`tier` in ('pro','free') and !exists(select 1 from `kinds` where `kinds`.`id` = `customer`.`id` + 10 limit 1) */;
/*!50001 SET character_set_client      = @saved_cs_client */;
/*!50001 SET character_set_results     = @saved_cs_results */;
/*!50001 SET collation_connection      = @saved_col_connection */;

--
-- Final view structure for view `spending`
--

/*!50001 DROP VIEW IF EXISTS `spending`*/;
/*!50001 SET @saved_cs_client          = @@character_set_client */;
/*!50001 SET @saved_cs_results         = @@character_set_results */;
/*!50001 SET @saved_col_connection     = @@collation_connection */;
/*!50001 SET character_set_client      = utf8mb4 */;
/*!50001 SET character_set_results     = utf8mb4 */;
/*!50001 SET collation_connection      = utf8mb4_general_ci */;
/*!50001 CREATE ALGORITHM=UNDEFINED */
/*!50013 DEFINER=`root`@`localhost` SQL SECURITY DEFINER */
/*!50001 VIEW `spending` AS select `c`.`id` AS `id`,`c`.`Email` AS `Email`,ifnull(`c`.`name`,'?') AS `who`,sum(`b`.`total`) AS `spent`,count(0) AS `line_count`,group_concat(`b`.`line` order by `b`.`line` DESC separator '|') AS `line_list` from (`customer` `c` left join `basket` `b` on(`b`.`customer_id` = `c`.`id`)) group by `c`.`id`,`c`.`Email`,`c`.`name` */;
/*!50001 SET character_set_client      = @saved_cs_client */;
/*!50001 SET character_set_results     = @saved_cs_results */;
/*!50001 SET collation_connection      = @saved_col_connection */;
/*!40103 SET TIME_ZONE=@OLD_TIME_ZONE */;

/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
/*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */;
/*!40014 SET UNIQUE_CHECKS=@OLD_UNIQUE_CHECKS */;
/*!40101 SET CHARACTER_SET_CLIENT=@OLD_CHARACTER_SET_CLIENT */;
/*!40101 SET CHARACTER_SET_RESULTS=@OLD_CHARACTER_SET_RESULTS */;
/*!40101 SET COLLATION_CONNECTION=@OLD_COLLATION_CONNECTION */;
/*!40111 SET SQL_NOTES=@OLD_SQL_NOTES */;

-- Dump completed
