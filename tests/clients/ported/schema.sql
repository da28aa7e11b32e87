CREATE TABLE items (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9) NOT NULL,
  price DECIMAL(8,2), flag BIT(1), mask BIT(8), digest VARBINARY(8), added DATETIME(6));
INSERT INTO items VALUES (1, 'café', 4.25, 1, 65, 'a''z', '2024-02-29 01:02:03.000450'),
  (2, 'tea', 3, 0, 66, '', '2024-03-01'), (3, '', NULL, NULL, NULL, NULL, NULL);
CREATE TABLE kinds (tiny TINYINT, tiny_unsigned TINYINT UNSIGNED, small_unsigned SMALLINT UNSIGNED,
  int_unsigned INT UNSIGNED, big BIGINT, big_unsigned BIGINT UNSIGNED, single FLOAT, ratio DOUBLE,
  day DATE, clock TIME, season YEAR, note TEXT, bytes BLOB, size ENUM('s', 'm'));
INSERT INTO kinds VALUES (-5, 200, 60000, 4000000000, -9007199254740993, 18446744073709551615, 1.5,
  0.1, '2024-02-29', '13:14:15', 2024, 'a😀é€', X'00FF27', 'm');
CREATE PROCEDURE restock(IN item INT) UPDATE items SET price = 9 WHERE id = item;
CREATE PROCEDURE doubled(IN n INT, OUT twice INT) SET twice = 2 * n
