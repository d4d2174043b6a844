-- Which five customers have spent the most?
SELECT name, sum(total) FROM customers c JOIN paid ON customer_id = c.id GROUP BY c.id ORDER BY 2 DESC, c.id LIMIT 5;
-- What has each agent sold?
SELECT e.name, count(DISTINCT c.id)::int, sum(total) FROM employees e
LEFT JOIN customers c ON c.agent_id = e.id LEFT JOIN paid ON customer_id = c.id
WHERE job = 'agent' GROUP BY e.id ORDER BY e.id;
-- Which agent sold the most in each year?
SELECT DISTINCT ON (1) extract(year FROM issued_on)::int, name, sum(total)
FROM paid JOIN employees e ON e.id = agent_id GROUP BY 1, 2 ORDER BY 1, 3 DESC, 2;
-- What does each country buy?
SELECT country, count(*)::int, count(DISTINCT customer_id)::int, sum(total), avg(total)::float8 FROM paid GROUP BY 1 ORDER BY 1;
-- How did each year compare with the one before?
WITH years AS (SELECT extract(year FROM issued_on)::int y, sum(total) FROM paid GROUP BY 1)
SELECT a.y, a.sum, a.sum - b.sum FROM years a LEFT JOIN years b ON b.y = a.y - 1 ORDER BY 1;
-- What is the running total by month?
SELECT DISTINCT m || '-01', (SELECT sum(total) FROM paid WHERE to_char(issued_on, 'YYYY-MM') <= m)
FROM paid, to_char(issued_on, 'YYYY-MM') m ORDER BY 1;
-- What share of the sales has each genre?
SELECT coalesce(genre, 'None'), round(100 * sum(amount) / (SELECT sum(amount) FROM sold), 1)::float8
FROM sold GROUP BY 1 ORDER BY 2 DESC, 1;
-- Which genres sell best in each country, ties included?
WITH copies AS (SELECT country, genre, sum(quantity) FROM sold WHERE genre IS NOT NULL GROUP BY 1, 2)
SELECT country, genre FROM copies c WHERE sum = (SELECT max(sum) FROM copies WHERE country = c.country) ORDER BY 1, 2;
-- Which three artists earn the most?
SELECT name, sum(amount) FROM sold JOIN albums a ON a.id = album_id JOIN artists r ON r.id = artist_id
GROUP BY 1 ORDER BY 2 DESC LIMIT 3;
-- Which five tracks sold the most copies in 2023?
SELECT name, sum(quantity)::int FROM sold JOIN tracks t ON t.id = track_id
WHERE issued_on BETWEEN '2023-01-01' AND '2023-12-31' GROUP BY t.id ORDER BY 2 DESC, t.id LIMIT 5;
-- Which tracks were never sold?
SELECT name FROM tracks WHERE id NOT IN (SELECT track_id FROM sold) ORDER BY id;
-- How many items has each invoice over 10?
SELECT p.id, total, count(*)::int FROM paid p JOIN items ON invoice_id = p.id WHERE total > 10 GROUP BY 1, 2 ORDER BY 1;
-- Who bought in both 2022 and 2024?
SELECT customer_id FROM paid GROUP BY 1 HAVING min(issued_on) < '2023-01-01' AND max(issued_on) >= '2024-01-01' ORDER BY 1;
-- What is each customer's latest invoice?
SELECT customer_id, issued_on::text, total FROM paid p
WHERE NOT EXISTS (SELECT FROM paid l WHERE l.customer_id = p.customer_id AND (l.issued_on, l.id) > (p.issued_on, p.id))
ORDER BY 1;
-- Who has spent more than the mean customer?
SELECT customer_id, sum(total) FROM paid GROUP BY 1
HAVING sum(total) > (SELECT sum(total) / count(DISTINCT customer_id) FROM paid) ORDER BY 1;
-- Who has bought jazz?
SELECT name FROM customers WHERE id IN (SELECT customer_id FROM sold WHERE genre = 'Jazz') ORDER BY id;

-- How long is each playlist?
SELECT p.name, count(t.id)::int, (sum(seconds) / 60)::int FROM playlists p
LEFT JOIN entries ON playlist_id = p.id LEFT JOIN tracks t ON t.id = track_id GROUP BY p.id ORDER BY p.id;
-- Which playlists have no track under 100 seconds?
SELECT name FROM playlists
WHERE id NOT IN (SELECT playlist_id FROM entries JOIN tracks t ON t.id = track_id WHERE seconds < 100) ORDER BY id;
-- What is on each playlist, longest first?
SELECT p.name, string_agg(t.name, ', ' ORDER BY seconds DESC, t.id) FROM playlists p
LEFT JOIN entries ON playlist_id = p.id LEFT JOIN tracks t ON t.id = track_id GROUP BY p.id ORDER BY p.id;
-- Which artists have no track?
SELECT name FROM artists WHERE id NOT IN (SELECT artist_id FROM albums a JOIN tracks ON album_id = a.id) ORDER BY id;
-- How many bytes has each album?
SELECT title, sum(bytes) FROM albums a LEFT JOIN tracks ON album_id = a.id GROUP BY a.id ORDER BY a.id;
-- Which tracks are longer than the mean of their album?
SELECT name FROM (SELECT *, avg(seconds) OVER (PARTITION BY album_id) FROM tracks) t WHERE seconds > avg ORDER BY id;
-- Who reports to whom?
SELECT name, (SELECT name FROM employees WHERE id = e.boss_id) FROM employees e ORDER BY id;
-- What is each employee's chain of command?
WITH RECURSIVE down AS (
  SELECT id, ARRAY[name::text] names FROM employees WHERE boss_id IS NULL
  UNION ALL SELECT e.id, names || name::text FROM down JOIN employees e ON e.boss_id = down.id
) SELECT id, array_to_string(names, ' > '), cardinality(names) - 1 FROM down ORDER BY id;
