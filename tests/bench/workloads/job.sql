-- An in-memory database: inserts, indexes, a join, grouping and deletes.
CREATE TABLE item (id INTEGER PRIMARY KEY, kind INTEGER, name TEXT, note TEXT);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
INSERT INTO item
SELECT i, i * 7919 % 1009, printf('name-%d', i * 104729 % 100003), hex(zeroblob(i % 60)) FROM n;
CREATE INDEX item_name ON item (name);
CREATE INDEX item_kind ON item (kind);
SELECT count(*), sum(length(names)) FROM (SELECT group_concat(upper(name)) AS names FROM item GROUP BY kind);
SELECT count(*) FROM item a JOIN item b ON b.name = 'name-' || a.id WHERE a.id % 2 = 0;
UPDATE item SET note = replace(note, '00', 'abc') WHERE id % 3 = 0;
DELETE FROM item WHERE id % 5 = 0;
SELECT count(DISTINCT note || kind) FROM item;
