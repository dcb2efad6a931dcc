CREATE TABLE rows (id INTEGER PRIMARY KEY, kind INTEGER, body TEXT);
WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000)
INSERT INTO rows SELECT i, i * 7919 % 101, printf('%.*c%d', i % 200, 'x', i) FROM n;
CREATE INDEX by_body ON rows (body);
DELETE FROM rows WHERE id % 3 = 0;
UPDATE rows SET body = body || body WHERE kind < 30;
VACUUM;
SELECT kind, count(*), length(group_concat(body)), max(body) FROM rows GROUP BY kind;
PRAGMA integrity_check;
