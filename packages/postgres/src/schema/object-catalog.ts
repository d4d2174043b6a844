// The catalogue queries for what stands beside tables. One statement reads all of it, as JSON text.

const oneLine = (sql: string): string => sql.replace(/\s*\n\s*/g, ' ');

/** Neither made by an extension nor a part of something else, as an identity's sequence is. */
const standsAlone = (catalog: string, oid: string, kinds = "'e', 'i'"): string =>
  `NOT EXISTS (SELECT 1 FROM pg_depend WHERE classid = '${catalog}'::regclass AND objid = ${oid}
    AND objsubid = 0 AND deptype IN (${kinds}))`;

/** `spaces` are the application's schemas, and `relations` what it has in them. */
const OWN = `WITH spaces AS (SELECT oid, nspname, NULLIF(nspname, current_schema()) AS space FROM pg_namespace n
    WHERE nspname !~ '^pg_' AND nspname <> 'information_schema' AND ${standsAlone('pg_namespace', 'n.oid')}),
  relations AS (SELECT c.*, c.oid AS id, space, json_build_object('name', relname, 'schema', space) AS place
    FROM pg_class c JOIN spaces s ON s.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'S', 'f') AND ${standsAlone('pg_class', 'c.oid')})`;

const object = (kind: string, name: string, details: string, source: string): string =>
  `SELECT json_strip_nulls(json_build_object('kind', ${kind}, 'name', ${name}, 'schema', space${details && ', '}${details}))::text
    AS description FROM ${source}`;

/** Those that are not a parent's or a constraint's. */
const INDEXES = `(SELECT json_agg(json_build_object('name', i.relname, 'unique', indisunique, 'method', amname,
    'definition', pg_get_indexdef(indexrelid), 'where', pg_get_expr(indpred, indrelid),
    'abandoned', NOT indisvalid) ORDER BY i.relname)
  FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_am am ON am.oid = i.relam
  WHERE indrelid = r.id AND NOT i.relispartition
  AND NOT EXISTS (SELECT 1 FROM pg_constraint WHERE conindid = indexrelid AND conrelid = r.id AND contype IN ('p', 'u', 'x')))`;

const viewOption = (name: string): string =>
  `(SELECT option_value FROM pg_options_to_table(reloptions) WHERE option_name = '${name}')`;

const EXTENSIONS = object(
  "'extension'",
  'extname',
  '',
  `pg_extension LEFT JOIN spaces s ON s.oid = extnamespace AND extrelocatable WHERE extname <> 'plpgsql'`,
);

/** How many columns draw on the sequence. A partition's only repeat its parent's. */
const DRAWERS = `(SELECT count(*) FROM pg_depend u JOIN pg_attrdef f ON f.oid = u.objid JOIN pg_class h ON h.oid = f.adrelid
  WHERE u.classid = 'pg_attrdef'::regclass AND u.refclassid = 'pg_class'::regclass AND u.refobjid = r.id AND NOT h.relispartition)`;

const SEQUENCES = object(
  "'sequence'",
  'r.relname',
  `'type', NULLIF(format_type(seqtypid, NULL), 'bigint'), 'start', seqstart::text, 'increment', seqincrement::text,
    'min', seqmin::text, 'max', seqmax::text, 'cache', seqcache::text, 'cycle', NULLIF(seqcycle, false),
    'ownedBy', CASE WHEN t.oid IS NOT NULL THEN json_build_object('table', t.relname, 'column', attname) END,
    'implicit', NULLIF(r.relname = t.relname || '_' || attname || '_seq' AND atttypid = seqtypid AND atthasdef
      AND ${DRAWERS} = 1, false)`,
  `relations r JOIN pg_sequence ON seqrelid = r.id
    LEFT JOIN pg_depend d ON classid = 'pg_class'::regclass AND objid = r.id AND refclassid = 'pg_class'::regclass AND deptype = 'a'
    LEFT JOIN pg_class t ON t.oid = refobjid LEFT JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid
    ORDER BY r.id`,
);

const DOMAINS = object(
  "'domain'",
  't.typname',
  `'type', format_type(t.typbasetype, t.typtypmod), 'default', pg_get_expr(t.typdefaultbin, 0), 'notNull', NULLIF(t.typnotnull, false),
    'collation', (SELECT collname FROM pg_collation WHERE oid = t.typcollation AND oid <> b.typcollation),
    'checks', (SELECT json_object_agg(conname, pg_get_expr(conbin, 0) ORDER BY conname) FROM pg_constraint
      WHERE contypid = t.oid AND contype = 'c')`,
  `pg_type t JOIN spaces s ON s.oid = t.typnamespace JOIN pg_type b ON b.oid = t.typbasetype
    WHERE t.typtype = 'd' AND ${standsAlone('pg_type', 't.oid')} ORDER BY t.oid`,
);

const CHILDREN = object(
  `CASE WHEN r.relispartition THEN 'partition' ELSE 'inheritance' END`,
  'r.relname',
  `'table', (SELECT place FROM relations WHERE id = inhparent), 'bound', pg_get_expr(r.relpartbound, r.id),
    'partitionBy', pg_get_partkeydef(r.id), 'indexes', CASE WHEN r.relispartition THEN ${INDEXES} END,
    'constraints', (SELECT json_object_agg(conname, pg_get_constraintdef(oid) ORDER BY conname) FROM pg_constraint
      WHERE r.relispartition AND conrelid = r.id AND contype IN ('p', 'u', 'f', 'c', 'x') AND conparentid = 0 AND coninhcount = 0)`,
  `relations r JOIN pg_inherits ON inhrelid = r.id
    WHERE r.relkind IN ('r', 'p') AND inhparent IN (SELECT id FROM relations) ORDER BY r.id, inhseqno`,
);

const OWN_ROUTINES = `pg_proc p JOIN spaces s ON s.oid = pronamespace JOIN pg_language l ON l.oid = prolang
  LEFT JOIN pg_aggregate ON aggfnoid = p.oid WHERE ${standsAlone('pg_proc', 'p.oid')}`;

const ROUTINES = object(
  `CASE prokind WHEN 'p' THEN 'procedure' ELSE 'function' END`,
  'proname',
  `'parameters', NULLIF(pg_get_function_arguments(p.oid), ''), 'returns', pg_get_function_result(p.oid),
    'language', NULLIF(lanname, 'sql'), 'body', prosrc, 'definition', pg_get_functiondef(p.oid)`,
  `${OWN_ROUTINES} AND prokind <> 'a' AND lanname <> 'c' ORDER BY p.oid`,
);

const step = (setting: string, column: string): string =>
  `'${setting} = ' || NULLIF(${column}::oid, 0)::regproc`;
const modifies = (setting: string, column: string): string =>
  `CASE WHEN ${column} <> CASE aggkind WHEN 'n' THEN 'r' ELSE 'w' END THEN '${setting} = '
    || CASE ${column} WHEN 'r' THEN 'READ_ONLY' WHEN 's' THEN 'SHAREABLE' ELSE 'READ_WRITE' END END`;

const AGGREGATES = object(
  "'aggregate'",
  'proname',
  `'parameters', COALESCE(NULLIF(pg_get_function_arguments(p.oid), ''), '*'), 'body', concat_ws(', ',
    ${step('SFUNC', 'aggtransfn')}, 'STYPE = ' || format_type(aggtranstype, NULL), 'SSPACE = ' || NULLIF(aggtransspace, 0),
    ${step('FINALFUNC', 'aggfinalfn')}, CASE WHEN aggfinalextra THEN 'FINALFUNC_EXTRA' END,
    ${modifies('FINALFUNC_MODIFY', 'aggfinalmodify')}, ${step('COMBINEFUNC', 'aggcombinefn')},
    ${step('SERIALFUNC', 'aggserialfn')}, ${step('DESERIALFUNC', 'aggdeserialfn')}, 'INITCOND = ' || quote_literal(agginitval),
    ${step('MSFUNC', 'aggmtransfn')}, ${step('MINVFUNC', 'aggminvtransfn')},
    'MSTYPE = ' || format_type(NULLIF(aggmtranstype, 0), NULL), 'MSSPACE = ' || NULLIF(aggmtransspace, 0),
    ${step('MFINALFUNC', 'aggmfinalfn')}, CASE WHEN aggmfinalextra THEN 'MFINALFUNC_EXTRA' END,
    ${modifies('MFINALFUNC_MODIFY', 'aggmfinalmodify')}, 'MINITCOND = ' || quote_literal(aggminitval),
    (SELECT 'SORTOP = ' || oprname FROM pg_operator WHERE oid = aggsortop),
    CASE proparallel WHEN 's' THEN 'PARALLEL = SAFE' WHEN 'r' THEN 'PARALLEL = RESTRICTED' END,
    CASE aggkind WHEN 'h' THEN 'HYPOTHETICAL' END)`,
  `${OWN_ROUTINES} AND prokind = 'a' ORDER BY p.oid`,
);

const VIEWS = object(
  `CASE relkind WHEN 'm' THEN 'materializedView' ELSE 'view' END`,
  'relname',
  `'query', btrim(rtrim(pg_get_viewdef(id), ';')), 'withData', NULLIF(relispopulated, true), 'indexes', ${INDEXES},
    'securityInvoker', NULLIF(${viewOption('security_invoker')}::boolean, false),
    'securityBarrier', NULLIF(${viewOption('security_barrier')}::boolean, false),
    'checkOption', upper(${viewOption('check_option')})`,
  `relations r WHERE relkind IN ('v', 'm') ORDER BY id`,
);

/** Without the copies that partitions have of their parent's. */
const TRIGGERS = object(
  "'trigger'",
  'tgname',
  `'table', place, 'definition', pg_get_triggerdef(g.oid), 'constraint', NULLIF(tgconstraint <> 0, false),
    'state', CASE tgenabled WHEN 'D' THEN 'DISABLED' WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END`,
  `pg_trigger g JOIN relations ON id = tgrelid
    WHERE NOT tgisinternal AND ${standsAlone('pg_trigger', 'g.oid', "'P', 'x'")} ORDER BY g.oid`,
);

const RULES = object(
  "'rule'",
  'rulename',
  `'table', place, 'definition', pg_get_ruledef(w.oid)`,
  `pg_rewrite w JOIN relations ON id = ev_class WHERE rulename <> '_RETURN' ORDER BY w.oid`,
);

const POLICIES = object(
  "'policy'",
  'polname',
  `'table', place, 'restrictive', NULLIF(NOT polpermissive, false),
    'command', CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' END,
    'roles', (SELECT json_agg(rolname ORDER BY rolname) FROM pg_roles WHERE oid = ANY (polroles)),
    'using', pg_get_expr(polqual, polrelid), 'withCheck', pg_get_expr(polwithcheck, polrelid)`,
  `pg_policy y JOIN relations ON id = polrelid ORDER BY y.oid`,
);

const SECURED = object(
  "'rowSecurity'",
  'relname',
  `'force', NULLIF(relforcerowsecurity, false)`,
  'relations WHERE relrowsecurity ORDER BY id',
);

const all = (selects: readonly string[]): string =>
  oneLine(`${OWN} ${selects.map((each) => `(${each})`).join(' UNION ALL ')}`);

export const OBJECTS = all([
  EXTENSIONS,
  SEQUENCES,
  DOMAINS,
  CHILDREN,
  ROUTINES,
  AGGREGATES,
  VIEWS,
  TRIGGERS,
  RULES,
  POLICIES,
  SECURED,
]);

const whole = (catalog: string, condition: string): string =>
  `SELECT pg_describe_object('${catalog}'::regclass, x.oid, 0) AS label FROM ${catalog} x
    WHERE ${condition} AND ${standsAlone(catalog, 'x.oid')}`;
const inSpaces = (column: string): string => `${column} IN (SELECT oid FROM spaces)`;
/** The first number that is not the system's. */
const MADE_BY_USERS = 'x.oid >= 16384';

/** A row for each of these settings whose condition holds. `source` gives `subject`, which has them. */
const settings = (source: string, conditions: Readonly<Record<string, string>>): string =>
  `SELECT setting || ' of ' || subject FROM (SELECT ${source}) x, unnest(ARRAY[${Object.entries(conditions)
    .map(([setting, condition]) => `CASE WHEN ${condition} THEN '${setting}' END`)
    .join(', ')}]) setting WHERE setting IS NOT NULL`;

const classLabel = (oid: string, column = '0'): string =>
  `pg_describe_object('pg_class'::regclass, ${oid}, ${column}) AS subject`;

const SETTINGS = [
  settings(`${classLabel('id')}, * FROM relations`, {
    'setting UNLOGGED': "relpersistence = 'u'",
    'replica identity': "relkind IN ('r', 'p') AND relreplident <> 'd'",
    tablespace: 'reltablespace <> 0',
    'access method': "relam NOT IN (0, (SELECT oid FROM pg_am WHERE amname = 'heap'))",
    'row type': 'reloftype <> 0',
    'storage parameters': "reloptions IS NOT NULL AND (relkind = 'm' OR relispartition)",
  }),
  settings(
    `${classLabel('id', 'attnum')}, a.*, relkind, typstorage, to_jsonb(a) ->> 'attcompression' AS method
      FROM relations JOIN pg_attribute a ON attrelid = id JOIN pg_type t ON t.oid = atttypid
      WHERE attnum > 0 AND NOT relispartition`,
    {
      'storage mode': 'attstorage <> typstorage',
      compression: "method <> ''",
      'statistics settings': 'attstattarget >= 0 OR attoptions IS NOT NULL',
      default: "relkind = 'v' AND atthasdef",
      grants: 'attacl IS NOT NULL',
    },
  ),
  settings(
    `${classLabel('indexrelid')}, indexrelid, indisclustered, i.reltablespace, i.reloptions FROM relations
      JOIN pg_index ON indrelid = id JOIN pg_class i ON i.oid = indexrelid`,
    {
      'setting CLUSTER': 'indisclustered',
      tablespace: 'reltablespace <> 0',
      comment: "obj_description(indexrelid, 'pg_class') IS NOT NULL",
      'storage parameters': `reloptions IS NOT NULL
        AND EXISTS (SELECT 1 FROM pg_constraint WHERE conindid = indexrelid AND contype IN ('p', 'u'))`,
    },
  ),
  settings(
    `${classLabel('refobjid', 'refobjsubid')}, q.*, s.relname, t.relname || '_' || attname || '_seq' AS usual
      FROM pg_sequence q JOIN pg_class s ON s.oid = seqrelid
      JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = seqrelid AND deptype = 'i'
      JOIN relations t ON id = refobjid JOIN pg_attribute ON attrelid = id AND attnum = refobjsubid`,
    {
      'sequence options': `seqcycle OR (seqstart, seqincrement, seqmin, seqcache) <> (1, 1, 1, 1)
        OR seqmax NOT IN (32767, 2147483647, 9223372036854775807)`,
      'sequence name': 'relname <> usual AND octet_length(usual) < 64',
    },
  ),
  settings(
    `pg_describe_object('pg_constraint'::regclass, c.oid, 0) AS subject, c.oid AS id, contype, contypid, convalidated
      FROM pg_constraint c WHERE conrelid IN (SELECT id FROM relations)
      OR contypid <> 0 AND ${inSpaces('connamespace')} AND ${standsAlone('pg_type', 'contypid')}`,
    {
      comment: "contype <> 'f' AND obj_description(id, 'pg_constraint') IS NOT NULL",
      'setting NOT VALID': "NOT convalidated AND (contypid <> 0 OR contype = 'n')",
    },
  ),
  settings(
    `pg_describe_object('pg_trigger'::regclass, g.oid, 0) AS subject, g.tgenabled AS own, p.tgenabled AS inherited
      FROM pg_trigger g JOIN relations ON id = g.tgrelid AND relispartition JOIN pg_inherits ON inhrelid = id
      JOIN pg_trigger p ON p.tgrelid = inhparent AND p.tgname = g.tgname`,
    { state: 'own <> inherited' },
  ),
];

/** What no description has, in the server's own words. */
export const UNDESCRIBED = all([
  whole(
    'pg_type',
    `${inSpaces('typnamespace')} AND (typtype IN ('r', 'c', 'b') OR typtype = 'e' AND NOT EXISTS
      (SELECT 1 FROM pg_attribute JOIN relations ON id = attrelid WHERE atttypid IN (x.oid, x.typarray) AND relkind IN ('r', 'p')))`,
  ),
  whole('pg_class', `${inSpaces('relnamespace')} AND relkind = 'f'`),
  whole(
    'pg_proc',
    `${inSpaces('pronamespace')} AND prolang = (SELECT oid FROM pg_language WHERE lanname = 'c')`,
  ),
  whole('pg_operator', inSpaces('oprnamespace')),
  whole('pg_opclass', inSpaces('opcnamespace')),
  whole('pg_collation', inSpaces('collnamespace')),
  whole('pg_ts_config', inSpaces('cfgnamespace')),
  whole('pg_ts_dict', inSpaces('dictnamespace')),
  whole('pg_statistic_ext', inSpaces('stxnamespace')),
  ...['pg_cast', 'pg_event_trigger', 'pg_publication', 'pg_foreign_server'].map((each) =>
    whole(each, MADE_BY_USERS),
  ),
  `SELECT 'comment on ' || pg_describe_object(classoid, objoid, objsubid) FROM pg_description WHERE objoid >= 16384
    AND (classoid IN ('pg_proc'::regclass, 'pg_type'::regclass, 'pg_trigger'::regclass, 'pg_policy'::regclass, 'pg_rewrite'::regclass)
      OR classoid = 'pg_class'::regclass AND objoid IN (SELECT id FROM relations WHERE relkind NOT IN ('r', 'p') OR relispartition))
    AND NOT EXISTS (SELECT 1 FROM pg_depend WHERE classid = classoid AND objid = objoid AND deptype IN ('e', 'i'))`,
  `SELECT 'default or NOT NULL that the partition ' || id::regclass || ' has of its own on ' || a.attname
    FROM relations JOIN pg_inherits ON inhrelid = id JOIN pg_attribute a ON a.attrelid = id AND a.attnum > 0
    JOIN pg_attribute b ON b.attrelid = inhparent AND b.attname = a.attname AND NOT b.attisdropped
    LEFT JOIN pg_attrdef f ON f.adrelid = id AND f.adnum = a.attnum LEFT JOIN pg_attrdef g ON g.adrelid = inhparent AND g.adnum = b.attnum
    WHERE relispartition AND (a.attnotnull <> b.attnotnull
      OR f.oid IS NOT NULL AND pg_get_expr(f.adbin, id) IS DISTINCT FROM pg_get_expr(g.adbin, inhparent))`,
  ...SETTINGS,
  `SELECT 'empty schema ' || nspname FROM spaces s WHERE space <> 'public' AND NOT EXISTS
    (SELECT 1 FROM pg_depend WHERE refclassid = 'pg_namespace'::regclass AND refobjid = s.oid)`,
  `SELECT 'grants on ' || count(*) || ' of the routines' FROM ${OWN_ROUTINES} AND proacl IS NOT NULL HAVING count(*) > 0`,
  `SELECT 'default privileges' FROM pg_default_acl LIMIT 1`,
  `SELECT 'grants on ' || count(*) || ' of the tables, views and sequences' FROM relations WHERE relacl IS NOT NULL HAVING count(*) > 0`,
]);

const ROLE = `CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END`;
const GRANTED = `${ROLE}, CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END`;

/** `found` has one row: the object's `id`, `catalog`, `owner`, `rights` and `type` of rights. `$2` and `$3` name it in SQL. */
const rights = (found: string): string =>
  oneLine(`WITH found AS (${found}),
  given AS (SELECT grantee FROM found, pg_default_acl, aclexplode(defaclacl) WHERE defaclobjtype = type)
  SELECT sql FROM (
    SELECT 1 AS turn, format('ALTER %s OWNER TO %s', $2::text, owner::regrole) AS sql FROM found WHERE pg_get_userbyid(owner) <> current_user
    UNION ALL SELECT 2, format('REVOKE ALL ON %s FROM %s', $3::text, ${ROLE})
      FROM found, (SELECT grantee FROM given UNION SELECT 0) g WHERE rights IS NOT NULL OR EXISTS (SELECT 1 FROM given)
    UNION ALL SELECT 3, format('GRANT %s ON %s TO %s%s', privilege_type, $3::text, ${GRANTED})
      FROM found, aclexplode(COALESCE(rights, acldefault(type, owner))) WHERE rights IS NOT NULL OR EXISTS (SELECT 1 FROM given)
    UNION ALL SELECT 4, format('DO %L', format('BEGIN GRANT %s (%I) ON %s TO %s%s; EXCEPTION WHEN undefined_column THEN NULL; END',
      privilege_type, attname, $3::text, ${GRANTED})) FROM found JOIN pg_attribute ON attrelid = id AND type = 'r', aclexplode(attacl)
    UNION ALL SELECT 5, format('COMMENT ON %s IS %L', $2::text, obj_description(id, catalog)) FROM found
      WHERE obj_description(id, catalog) IS NOT NULL) steps ORDER BY turn`);

export const VIEW_RIGHTS = rights(
  `SELECT oid AS id, 'pg_class'::name AS catalog, relowner AS owner, relacl AS rights, 'r'::"char" AS type FROM pg_class WHERE oid = to_regclass($1)`,
);

export const ROUTINE_RIGHTS = rights(
  `SELECT oid AS id, 'pg_proc'::name AS catalog, proowner AS owner, proacl AS rights, 'f'::"char" AS type FROM pg_proc WHERE oid = to_regprocedure($1)`,
);
