CREATE TEMPORARY VIEW priced AS
SELECT b.*, given, family, name, outlay, upkeep,
  slots * CASE member_id WHEN 1 THEN visitor_price ELSE member_price END cost
FROM bookings b JOIN members m ON m.id = b.member_id JOIN facilities f ON f.id = b.facility_id;
