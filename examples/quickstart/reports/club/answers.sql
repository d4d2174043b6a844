-- What is known of each facility?
SELECT id, name, member_price, visitor_price, outlay, upkeep FROM facilities ORDER BY id;
-- Which facilities charge members, but under a thirtieth of their upkeep?
SELECT name, member_price FROM facilities WHERE member_price > 0 AND member_price < upkeep / 30.0 ORDER BY id;
-- Which facilities are dear to keep?
SELECT name, CASE WHEN upkeep > 100 THEN 'dear' ELSE 'cheap' END FROM facilities ORDER BY id;
-- Who joined this year?
SELECT id, joined_at FROM members WHERE joined_at >= '2024-01-01' ORDER BY id;
-- What are the first five family names, each once?
SELECT DISTINCT family FROM members ORDER BY 1 LIMIT 5;
-- What are all the names of families and facilities?
SELECT family FROM members UNION SELECT name FROM facilities ORDER BY 1;
-- When did the newest member join?
SELECT joined_at FROM members ORDER BY 1 DESC LIMIT 1;
-- Who joined last?
SELECT given, family, joined_at FROM members WHERE joined_at >= ALL (SELECT joined_at FROM members) ORDER BY id;

-- When has anyone called Tomas Reyes booked?
SELECT starts_at FROM bookings b JOIN members m ON m.id = b.member_id
WHERE (given, family) = ('Tomas', 'Reyes') ORDER BY 1;
-- When is a padel court taken on 12 February?
SELECT starts_at, name FROM bookings b JOIN facilities f ON f.id = b.facility_id
WHERE name ~ '^Padel' AND starts_at >= '2024-02-12' AND starts_at < '2024-02-13' ORDER BY 1, b.id;
-- Who has sponsored someone?
SELECT DISTINCT s.given, s.family FROM members m JOIN members s ON s.id = m.sponsor_id ORDER BY 2, 1;
-- Who sponsored each member, if anyone?
SELECT m.given, m.family, s.given, s.family FROM members m LEFT JOIN members s ON s.id = m.sponsor_id
ORDER BY 2, 1, m.id;
-- Who has played on which padel court?
SELECT DISTINCT given || ' ' || family, name FROM priced WHERE name ~ '^Padel' ORDER BY 1, 2;
-- Which bookings in February cost over 40?
SELECT family, name, cost FROM priced WHERE to_char(starts_at, 'YYYYMM') = '202402' AND cost > 40 ORDER BY 3 DESC, id;
-- Who sponsored each member, without a join?
SELECT m.given || ' ' || m.family, s.given || ' ' || s.family
FROM members m LEFT JOIN members s ON s.id = m.sponsor_id ORDER BY 1, m.id;
-- Which bookings cost over 100, with the cost written once?
SELECT id, name, cost FROM priced WHERE cost > 100 ORDER BY 3 DESC, 1;

-- How many facilities are there?
SELECT count(*)::int FROM facilities;
-- How many cost a visitor 9.99 or more?
SELECT count(*)::int FROM facilities WHERE visitor_price >= 9.99;
-- How many members has each sponsor brought?
SELECT sponsor_id, count(*)::int FROM members WHERE sponsor_id IS NOT NULL GROUP BY 1 ORDER BY 1;
-- How many slots are booked at each facility?
SELECT f.id, sum(slots)::int FROM facilities f LEFT JOIN bookings b ON b.facility_id = f.id GROUP BY 1 ORDER BY 1;
-- How many slots were booked at each in March?
SELECT facility_id, sum(slots)::int FROM bookings WHERE to_char(starts_at, 'YYYYMM') = '202403' GROUP BY 1 ORDER BY 2, 1;
-- How many slots were booked at each in each month of 2024?
SELECT facility_id, to_char(starts_at, 'MM')::int, sum(slots)::int FROM bookings
WHERE starts_at >= '2024-01-01' GROUP BY 1, 2 ORDER BY 1, 2;
-- How many members have ever booked?
SELECT count(*)::int FROM members WHERE id IN (SELECT member_id FROM bookings);
-- Which facilities have over 100 slots booked?
SELECT facility_id, sum(slots)::int FROM bookings GROUP BY 1 HAVING sum(slots) > 100 ORDER BY 1;
-- What has each facility taken?
SELECT name, sum(cost) FROM priced GROUP BY 1 ORDER BY 2;
-- Which facilities have taken under 500?
SELECT name, sum(cost) FROM priced GROUP BY 1 HAVING sum(cost) < 500 ORDER BY 2;
-- Which facilities have the most slots, by a subquery?
SELECT facility_id, sum(slots)::int FROM bookings GROUP BY 1
HAVING sum(slots) >= ALL (SELECT sum(slots) FROM bookings GROUP BY facility_id) ORDER BY 1;
-- What are the slots by facility and month, with subtotals and a total?
SELECT facility_id, to_char(starts_at, 'MM')::int, sum(slots)::int FROM bookings
WHERE starts_at >= '2024-01-01' GROUP BY ROLLUP (1, 2) ORDER BY 1, 2;
-- How many hours is each facility booked, to two places?
SELECT name, round(sum(slots) / 2.0, 2) FROM facilities f LEFT JOIN bookings b ON b.facility_id = f.id
GROUP BY f.id ORDER BY f.id;
-- When did each member first book from March on?
SELECT m.id, family, min(starts_at) FROM members m
LEFT JOIN bookings b ON b.member_id = m.id AND starts_at >= '2024-03-01' GROUP BY 1 ORDER BY 1;
-- Who are the members, each beside the number of members?
SELECT (SELECT count(*)::int FROM members), given FROM members ORDER BY joined_at, id;
-- In what order did the members join?
SELECT (SELECT count(*)::int FROM members e WHERE (e.joined_at, e.id) <= (m.joined_at, m.id)), given
FROM members m ORDER BY 1;
-- Which facilities have the most slots, by rank?
SELECT * FROM (
  SELECT facility_id, sum(slots)::int FROM bookings GROUP BY 1 ORDER BY 2 DESC FETCH FIRST ROW WITH TIES
) top ORDER BY 1;
-- How do members rank by their hours, to the nearest ten?
SELECT member_id, hours::int, (rank() OVER (ORDER BY hours DESC))::int
FROM (SELECT member_id, round(sum(slots) / 2.0, -1) hours FROM bookings GROUP BY 1) h ORDER BY 3, 1;
-- Which three facilities take the most?
SELECT name, (rank() OVER (ORDER BY sum(cost) DESC))::int FROM priced GROUP BY 1 ORDER BY 2 FETCH FIRST 3 ROWS WITH TIES;
-- Is each facility in the top, middle or bottom third by takings?
SELECT name, (ARRAY['top', 'middle', 'bottom'])[third]
FROM (SELECT name, ntile(3) OVER (ORDER BY sum(cost) DESC) third FROM priced GROUP BY 1) t ORDER BY third, 1;
-- How many months does each facility need to repay its outlay?
SELECT name, round(outlay / (sum(cost) / 3 - upkeep), 2)::float8 FROM priced GROUP BY name, outlay, upkeep ORDER BY 1;
-- What were the mean takings of the fortnight up to each day of February?
SELECT d::date::text, (SELECT sum(cost) / 14 FROM priced WHERE starts_at::date BETWEEN d::date - 13 AND d::date)::float8
FROM generate_series(date '2024-02-01', '2024-02-29', '1 day') d ORDER BY 1;

-- Through whom did member 12 come to the club?
WITH RECURSIVE up AS (
  SELECT sponsor_id, 1 steps FROM members WHERE id = 12
  UNION ALL SELECT m.sponsor_id, steps + 1 FROM up JOIN members m ON m.id = up.sponsor_id
) SELECT id, given, family FROM up JOIN members m ON m.id = up.sponsor_id ORDER BY steps;
-- Who came to the club through member 2?
WITH RECURSIVE down AS (
  SELECT id, given, family FROM members WHERE sponsor_id = 2
  UNION ALL SELECT m.id, m.given, m.family FROM down JOIN members m ON m.sponsor_id = down.id
) SELECT * FROM down ORDER BY id;
-- Through whom did members 9 and 11 come, from a table of all chains?
WITH RECURSIVE up AS (
  SELECT id origin, sponsor_id FROM members WHERE id IN (9, 11)
  UNION ALL SELECT origin, m.sponsor_id FROM up JOIN members m ON m.id = up.sponsor_id
) SELECT origin, id, given FROM up JOIN members m ON m.id = up.sponsor_id ORDER BY 1, 2 DESC;

-- How many whole days after the opening did each member join?
SELECT id, extract(day FROM joined_at - '2023-10-15 12:00')::int FROM members ORDER BY id;
-- What are the days of February 2024?
SELECT (date '2024-01-31' + n)::text FROM generate_series(1, 29) n ORDER BY n;
-- On which day of the month and of the week did each member join?
SELECT to_char(joined_at, 'DD')::int, to_char(joined_at, 'ID')::int FROM members ORDER BY id;
-- How many seconds lie between the first booking and the last?
SELECT extract(epoch FROM max(starts_at) - min(starts_at))::int FROM bookings;
-- How long is each month of 2024?
SELECT to_char(d, 'MM')::int, count(*)::int FROM generate_series(date '2024-01-01', '2024-12-31', '1 day') d
GROUP BY 1 ORDER BY 1;
-- How many days of the month were left when each member joined?
SELECT id, (date_trunc('month', joined_at) + '1 month')::date - joined_at::date FROM members ORDER BY id;
-- Which ten bookings end last?
SELECT starts_at, starts_at + slots * interval '30 minutes' FROM bookings ORDER BY 2 DESC, 1 DESC LIMIT 10;
-- How many bookings has each month?
SELECT date_trunc('month', starts_at), count(*)::int FROM bookings GROUP BY 1 ORDER BY 1;
-- What share of its 24 daily slots did each facility fill each month?
SELECT facility_id, m, round(100 * sum(slots) / (24 * extract(day FROM m + '1 month -1 day')), 1)::float8
FROM bookings, date_trunc('month', starts_at) m GROUP BY 1, 2 ORDER BY 1, 2;

-- How do the names look in a directory?
SELECT format('%s, %s', family, given) FROM members ORDER BY id;
-- Which facilities begin with "Padel"?
SELECT name FROM facilities WHERE name ~ '^Padel' ORDER BY id;
-- Which begin with "s", in either case?
SELECT name FROM facilities WHERE name ~* '^s' ORDER BY id;
-- Whose phone number has a bracket?
SELECT id, phone FROM members WHERE phone ~ '[()]' ORDER BY id;
-- What are the postcodes, with zeros up to five digits?
SELECT to_char(postcode, 'FM00000') FROM members ORDER BY id;
-- How many family names begin with each letter?
SELECT left(family, 1), count(*)::int FROM members GROUP BY 1 ORDER BY 1;
-- What are the phone numbers without punctuation?
SELECT regexp_replace(phone, '\D', '', 'g') FROM members ORDER BY id;
