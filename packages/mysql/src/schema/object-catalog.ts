// The catalogue queries for what stands beside tables.

export const VIEWS = `SELECT TABLE_NAME AS name, VIEW_DEFINITION AS query, CHECK_OPTION AS checks, SECURITY_TYPE AS security,
  TABLE_SCHEMA AS owner FROM information_schema.VIEWS WHERE TABLE_SCHEMA = DATABASE() ORDER BY TABLE_NAME`;

export interface ViewRow {
  name: string;
  query: string | null;
  checks: 'NONE' | 'LOCAL' | 'CASCADED';
  security: string;
  owner: string;
}

export const TRIGGERS = `SELECT TRIGGER_NAME AS name, EVENT_OBJECT_TABLE AS owner, ACTION_STATEMENT AS body,
  CONCAT(ACTION_TIMING, ' ', EVENT_MANIPULATION) AS fires FROM information_schema.TRIGGERS
  WHERE TRIGGER_SCHEMA = DATABASE() ORDER BY EVENT_OBJECT_TABLE, fires, ACTION_ORDER`;

export interface TriggerRow {
  name: string;
  owner: string;
  body: string | null;
  fires: string;
}

export const ROUTINES = `SELECT ROUTINE_NAME AS name, LOWER(ROUTINE_TYPE) AS kind FROM information_schema.ROUTINES
  WHERE ROUTINE_SCHEMA = DATABASE() AND ROUTINE_TYPE IN ('FUNCTION', 'PROCEDURE') ORDER BY ROUTINE_NAME`;

export const SEQUENCES = `SELECT TABLE_NAME AS name FROM information_schema.TABLES
  WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE = 'SEQUENCE' ORDER BY TABLE_NAME`;

export const SEQUENCE_COLUMNS = `CAST(start_value AS CHAR) AS start, CAST(increment AS CHAR) AS increment,
  CAST(minimum_value AS CHAR) AS min, CAST(maximum_value AS CHAR) AS max, CAST(cache_size AS CHAR) AS cache,
  CAST(cycle_option AS CHAR) AS cycles`;

export const UNDESCRIBED = `SELECT 'event' AS kind, EVENT_NAME AS name FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE()`;

export const PACKAGES = `SELECT LOWER(ROUTINE_TYPE) AS kind, ROUTINE_NAME AS name FROM information_schema.ROUTINES
  WHERE ROUTINE_SCHEMA = DATABASE() AND ROUTINE_TYPE NOT IN ('FUNCTION', 'PROCEDURE')`;
