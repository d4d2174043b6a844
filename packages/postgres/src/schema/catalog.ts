// The catalogue queries. Each gives JSON as text, which every driver reads alike.

/** Leaves out what an extension made, such as PostGIS's `spatial_ref_sys`. */
const notFromExtension = (catalog: string, oid: string): string =>
  `NOT EXISTS (SELECT 1 FROM pg_depend WHERE classid = '${catalog}'::regclass AND objid = ${oid} AND deptype = 'e')`;

const columnNames = (table: string, numbers: string): string =>
  `ARRAY(SELECT attname FROM unnest(${numbers}) WITH ORDINALITY AS k(number, place)
    JOIN pg_attribute ON attrelid = ${table} AND attnum = number ORDER BY place)`;

const labels = (type: string): string =>
  `(SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = ${type})`;

const oneLine = (sql: string): string => sql.replace(/\s*\n\s*/g, ' ');

/** The schema in the first parameter, or else the default one. */
const SCHEMA = `(SELECT oid FROM pg_namespace WHERE nspname = COALESCE($1::name, current_schema()))`;

export const TABLES = oneLine(`SELECT relname AS name FROM pg_class c
  WHERE relnamespace = ${SCHEMA} AND relkind IN ('r', 'p') AND NOT relispartition
  AND ${notFromExtension('pg_class', 'c.oid')} ORDER BY oid`);

export const TABLE_EXISTS = oneLine(`SELECT 1 FROM pg_class
  WHERE relnamespace = ${SCHEMA} AND relname = $2::name AND relkind IN ('r', 'p', 'f')`);

export const LATER_SCHEMA =
  oneLine(`SELECT nspname AS name FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relname = $1::name AND relkind IN ('r', 'p', 'f') AND pg_table_is_visible(c.oid)
  AND nspname <> current_schema() AND nspname !~ '^pg_'`);

export const SCHEMAS = oneLine(`SELECT nspname AS name FROM pg_namespace n
  WHERE nspname !~ '^pg_' AND nspname NOT IN ('information_schema', 'public')
  AND ${notFromExtension('pg_namespace', 'n.oid')}
  AND NOT EXISTS (SELECT 1 FROM pg_extension WHERE extnamespace = n.oid AND NOT extrelocatable)
  AND has_schema_privilege(n.oid, 'USAGE') ORDER BY oid`);

export const ENUMS = oneLine(`SELECT typname AS name, ${labels('t.oid')}::text AS labels FROM pg_type t
  WHERE typnamespace = ${SCHEMA} AND typtype = 'e' AND ${notFromExtension('pg_type', 't.oid')} ORDER BY typname`);

/** One enum type by its quoted name, with what uses it. The other parameters quote a table and a column. */
export const ENUM =
  oneLine(`SELECT json_build_object('name', typname, 'schema', typnamespace::regnamespace::text,
  'labels', COALESCE(${labels('t.oid')}, '[]'),
  'uses', (SELECT count(*) FROM pg_depend WHERE refclassid = 'pg_type'::regclass
    AND refobjid IN (t.oid, t.typarray) AND deptype = 'n'),
  'holders', ARRAY(SELECT json_build_object('table', relname, 'column', attname,
      'schema', (SELECT nspname FROM pg_namespace WHERE oid = relnamespace),
      'asked', COALESCE(c.oid = to_regclass($2) AND attname = (parse_ident($3))[1]::name, false))
    FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
    WHERE atttypid IN (t.oid, t.typarray) AND relkind IN ('r', 'p', 'f') AND attinhcount = 0
    AND NOT attisdropped ORDER BY c.oid, attnum))::text AS description
  FROM pg_type t WHERE oid = to_regtype($1) AND typtype = 'e'`);

/** Whether an operator class is the default one of some type, by the names of the class and of an index method. */
export const DEFAULT_OPERATOR = oneLine(`SELECT 1 FROM pg_opclass JOIN pg_am am ON am.oid = opcmethod
  WHERE opcdefault AND opcname = lower($1) AND amname = lower($2)`);

/** How far a sequence has counted, and by what step. */
export const SEQUENCE_STATE =
  oneLine(`SELECT pg_sequence_last_value(seqrelid)::text AS last, seqincrement::text AS step
  FROM pg_sequence WHERE seqrelid = to_regclass($1)`);

/** The type under a domain, or under an array of one. */
export const BASE_TYPE =
  oneLine(`SELECT format_type(d.typbasetype, d.typtypmod) || CASE WHEN d.oid = t.oid THEN '' ELSE '[]' END AS type
  FROM pg_type t JOIN pg_type d ON d.oid IN (t.oid, t.typelem) WHERE t.oid = to_regtype($1) AND d.typtype = 'd'`);

/**
 * Whether an index is left from a failed build, or is a parent's that some partition lacks. One that is being built is
 * not, and another role's build is not named.
 */
const ABANDONED = `NOT indisvalid AND NOT EXISTS (SELECT 1 FROM pg_stat_progress_create_index
  WHERE datname = current_database() AND COALESCE(index_relid = indexrelid, true))`;

/** The full name of such an index, by the quoted names of its table and itself. */
export const ABANDONED_INDEX = oneLine(`SELECT indexrelid::regclass::text AS name
  FROM pg_index JOIN pg_class i ON i.oid = indexrelid
  WHERE indrelid = to_regclass($1) AND i.relname = (parse_ident($2))[1]::name AND ${ABANDONED}`);

export interface ColumnRow {
  name: string;
  type: string;
  notNull: boolean;
  default: string | null;
  ownsSequence: boolean;
  identity: '' | 'a' | 'd';
  generated: '' | 's' | 'v';
  collation: string | null;
  comment: string | null;
  labels: string[] | null;
}

export interface ConstraintRow {
  name: string;
  type: 'p' | 'u' | 'f' | 'c' | 'x';
  definition: string;
  columns: string[];
  deferrable: boolean;
  deferred: boolean;
  targetSchema: string | null;
  target: string;
  targetColumns: string[];
  onDelete: string;
  onUpdate: string;
  comment: string | null;
}

export interface IndexRow {
  name: string;
  unique: boolean;
  method: string;
  definition: string;
  where: string | null;
  abandoned: boolean;
}

export interface TableRow {
  name: string;
  schema: string | null;
  comment: string | null;
  partitioning: string | null;
  storage: Record<string, string> | null;
  columns: ColumnRow[] | null;
  constraints: ConstraintRow[] | null;
  indexes: IndexRow[] | null;
}

const COLUMNS = `SELECT attname AS name, format_type(atttypid, atttypmod) AS type, attnotnull AS "notNull",
  pg_get_expr(adbin, adrelid) AS "default", attidentity AS identity, attgenerated AS generated,
  pg_get_serial_sequence(c.oid::regclass::text, attname) IS NOT NULL AS "ownsSequence",
  (SELECT collname FROM pg_collation WHERE oid = attcollation AND oid <> t.typcollation) AS "collation",
  col_description(c.oid, attnum) AS comment, ${labels('COALESCE(NULLIF(t.typelem, 0), t.oid)')} AS labels
  FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
  LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

const CONSTRAINTS = `SELECT conname AS name, contype AS type, pg_get_constraintdef(con.oid) AS definition,
  ${columnNames('conrelid', 'conkey')} AS columns, condeferrable AS "deferrable", condeferred AS deferred,
  NULLIF(nspname, current_schema()) AS "targetSchema", f.relname AS target,
  ${columnNames('confrelid', 'confkey')} AS "targetColumns", confdeltype AS "onDelete", confupdtype AS "onUpdate",
  obj_description(con.oid, 'pg_constraint') AS comment
  FROM pg_constraint con LEFT JOIN pg_class f ON f.oid = confrelid LEFT JOIN pg_namespace fn ON fn.oid = f.relnamespace
  WHERE conrelid = c.oid AND contype IN ('p', 'u', 'f', 'c', 'x') AND conparentid = 0 ORDER BY con.oid`;

const INDEXES = `SELECT i.relname AS name, indisunique AS "unique", amname AS method,
  pg_get_indexdef(indexrelid) AS definition, pg_get_expr(indpred, indrelid) AS "where", ${ABANDONED} AS abandoned
  FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_am am ON am.oid = i.relam
  WHERE indrelid = c.oid AND NOT EXISTS (SELECT 1 FROM pg_constraint
    WHERE conindid = indexrelid AND conrelid = c.oid AND contype IN ('p', 'u', 'x')) ORDER BY i.relname`;

const STORAGE = `SELECT json_object_agg(CASE WHEN s.oid = c.oid THEN '' ELSE 'toast.' END || option_name, option_value)
  FROM pg_class s, pg_options_to_table(s.reloptions) WHERE s.oid IN (c.oid, c.reltoastrelid) AND c.relkind = 'r'`;

/** All about the table whose quoted name is the parameter, as one `TableRow`. */
export const TABLE =
  oneLine(`SELECT json_build_object('name', relname, 'schema', NULLIF(nspname, current_schema()),
  'comment', obj_description(c.oid, 'pg_class'), 'partitioning', pg_get_partkeydef(c.oid), 'storage', (${STORAGE}),
  'columns', (SELECT json_agg(r) FROM (${COLUMNS}) r),
  'constraints', (SELECT json_agg(r) FROM (${CONSTRAINTS}) r),
  'indexes', (SELECT json_agg(r) FROM (${INDEXES}) r))::text AS description
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE c.oid = to_regclass($1) AND relkind IN ('r', 'p', 'f', 'v', 'm')`);

const COLUMN = `refclassid = 'pg_class'::regclass AND refobjid = to_regclass($1)
  AND refobjsubid = (SELECT attnum FROM pg_attribute WHERE attrelid = to_regclass($1) AND attname = $2::name)`;

/** A role by its number, where 0 is everyone. */
const role = (oid: string): string => `CASE ${oid} WHEN 0 THEN 'PUBLIC' ELSE ${oid}::regrole::text END`;

/** The default privileges that making the view would apply. */
const DEFAULT_RIGHTS = `SELECT defaclacl FROM pg_default_acl WHERE defaclobjtype = 'r'
  AND pg_get_userbyid(defaclrole) = current_user AND defaclnamespace IN (0, v.relnamespace)`;
const HAS_OWN_RIGHTS = `(relacl IS NOT NULL OR EXISTS (${DEFAULT_RIGHTS}))`;

/** Takes back all that a view is given by being made, so that it ends with its old rights and no others. */
const REVOKES = `SELECT format('REVOKE ALL ON %s FROM %s', v.oid::regclass, ${role('grantee')})
  FROM (SELECT grantee FROM (${DEFAULT_RIGHTS}) d, aclexplode(defaclacl) UNION SELECT relowner) given WHERE ${HAS_OWN_RIGHTS}`;

/** A right that another role passed on is granted as that role, so that it still ends when that role's does. */
const grants = (list: string, columns: string): string =>
  `SELECT unnest(ARRAY[CASE WHEN grantor <> relowner THEN format('SET LOCAL ROLE %s', grantor::regrole) END,
    format('GRANT %s%s ON %s.%I TO %s%s', privilege_type, ${columns}, v.relnamespace::regnamespace, v.relname,
      ${role('grantee')}, CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END),
    CASE WHEN grantor <> relowner THEN format('SET LOCAL ROLE %L', current_setting('role')) END]) FROM ${list}`;

/** The index of a partitioned table is printed without its partitions' own. */
const index = `ARRAY[replace(pg_get_indexdef(indexrelid), format('INDEX %I ON ONLY ', i.relname), format('INDEX %I ON ', i.relname)),
  format('COMMENT ON INDEX %s IS ', indexrelid::regclass) || quote_literal(obj_description(indexrelid, 'pg_class')),
  CASE WHEN indisclustered THEN format('ALTER TABLE %s CLUSTER ON %I', indrelid::regclass, i.relname) END]`;

const triggers = (which: string): string =>
  `SELECT tgname, tgrelid, ARRAY[pg_get_triggerdef(g.oid),
    CASE tgenabled WHEN 'D' THEN format('ALTER TABLE %s DISABLE TRIGGER %I', tgrelid::regclass, tgname)
      WHEN 'A' THEN format('ALTER TABLE %s ENABLE ALWAYS TRIGGER %I', tgrelid::regclass, tgname)
      WHEN 'R' THEN format('ALTER TABLE %s ENABLE REPLICA TRIGGER %I', tgrelid::regclass, tgname) END,
    format('COMMENT ON TRIGGER %I ON %s IS ', tgname, tgrelid::regclass)
      || quote_literal(obj_description(g.oid, 'pg_trigger'))] AS statements
    FROM pg_trigger g WHERE NOT tgisinternal AND ${which}`;

/** How to drop and to restore each view that reads a column, directly or through others. Inner ones come first. */
export const VIEWS_ON_COLUMN = oneLine(`WITH RECURSIVE needs(view, depth) AS (
    SELECT ev_class, 1 FROM pg_depend JOIN pg_rewrite r ON r.oid = objid
    WHERE classid = 'pg_rewrite'::regclass AND ${COLUMN} AND rulename = '_RETURN'
    UNION SELECT ev_class, depth + 1 FROM needs JOIN pg_depend ON refobjid = view JOIN pg_rewrite r ON r.oid = objid
    WHERE classid = 'pg_rewrite'::regclass AND refclassid = 'pg_class'::regclass AND ev_class <> view
    AND rulename = '_RETURN')
  SELECT format('DROP %s %s', kind, v.oid::regclass) AS "drop",
  CASE WHEN relkind = 'm' AND relispopulated THEN v.oid::regclass::text END AS "filledView", to_json(ARRAY[
    format('CREATE %s %s%s AS %s%s', kind, v.oid::regclass, ' WITH (' || array_to_string(reloptions, ', ') || ')',
      rtrim(pg_get_viewdef(v.oid), ';'), CASE WHEN NOT relispopulated THEN ' WITH NO DATA' END),
    format('COMMENT ON %s %s IS ', kind, v.oid::regclass) || quote_literal(obj_description(v.oid, 'pg_class'))]
    || ARRAY(SELECT format('COMMENT ON COLUMN %s.%I IS ', v.oid::regclass, attname)
      || quote_literal(col_description(v.oid, attnum)) FROM pg_attribute WHERE attrelid = v.oid)
    || ARRAY(SELECT format('ALTER VIEW %s ALTER %I SET DEFAULT %s', v.oid::regclass, attname, pg_get_expr(adbin, adrelid))
      FROM pg_attrdef JOIN pg_attribute ON attrelid = adrelid AND attnum = adnum WHERE adrelid = v.oid)
    || ARRAY(SELECT unnest(${index}) FROM pg_index JOIN pg_class i ON i.oid = indexrelid WHERE indrelid = v.oid)
    || ARRAY(SELECT unnest(ARRAY[pg_get_ruledef(oid), format('COMMENT ON RULE %I ON %s IS ', rulename, v.oid::regclass)
      || quote_literal(obj_description(oid, 'pg_rewrite'))]) FROM pg_rewrite WHERE ev_class = v.oid AND rulename <> '_RETURN')
    || ARRAY(SELECT unnest(statements) FROM (${triggers('tgrelid = v.oid')}) own)
    || CASE WHEN pg_get_userbyid(relowner) <> current_user
      THEN format('ALTER %s %s OWNER TO %s', kind, v.oid::regclass, relowner::regrole) END
    || ARRAY(${REVOKES})
    || ARRAY(${grants("aclexplode(COALESCE(relacl, acldefault('r', relowner)))", "''")} WHERE ${HAS_OWN_RIGHTS})
    || ARRAY(${grants('pg_attribute, aclexplode(attacl)', "format(' (%I)', attname)")} WHERE attrelid = v.oid))::text AS restore
  FROM (SELECT view, max(depth) AS depth FROM needs GROUP BY view) found JOIN pg_class v ON v.oid = view,
  LATERAL (SELECT CASE relkind WHEN 'm' THEN 'MATERIALIZED VIEW' ELSE 'VIEW' END AS kind) k ORDER BY depth, v.oid`);

/** The same for the triggers that name a column. */
export const TRIGGERS_ON_COLUMN =
  oneLine(`SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) AS "drop",
  to_json(statements)::text AS restore FROM (${triggers(
    `g.oid IN (SELECT objid FROM pg_depend WHERE classid = 'pg_trigger'::regclass AND ${COLUMN})`,
  )}) named`);

/** The same for the checks and the indexes with expressions on a column, whose constants may be of its old type. */
export const EXPRESSIONS_ON_COLUMN =
  oneLine(`SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS "drop",
  to_json(ARRAY[format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)),
    format('COMMENT ON CONSTRAINT %I ON %s IS ', conname, conrelid::regclass)
      || quote_literal(obj_description(oid, 'pg_constraint'))])::text AS restore
  FROM pg_constraint WHERE contype = 'c'
  AND oid IN (SELECT objid FROM pg_depend WHERE classid = 'pg_constraint'::regclass AND ${COLUMN})
  UNION ALL SELECT format('DROP INDEX %s', indexrelid::regclass), to_json(${index})::text
  FROM pg_index JOIN pg_class i ON i.oid = indexrelid WHERE (indpred IS NOT NULL OR indexprs IS NOT NULL) AND NOT indisexclusion
  AND indexrelid IN (SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND ${COLUMN})`);
