CREATE TEMPORARY VIEW paid AS
SELECT i.*, country, agent_id FROM invoices i JOIN customers c ON c.id = i.customer_id WHERE deleted_at IS NULL;

CREATE TEMPORARY VIEW sold AS
SELECT customer_id, country, issued_on, track_id, album_id, g.name genre, quantity, price * quantity amount
FROM items i JOIN paid p ON p.id = i.invoice_id JOIN tracks t ON t.id = i.track_id LEFT JOIN genres g ON g.id = t.genre_id;
