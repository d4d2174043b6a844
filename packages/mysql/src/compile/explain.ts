import type { DriverResult, PlanRequest } from '@rowan-orm/core/dialect';
import type { Server } from '../server';

/** A line of MySQL's `EXPLAIN ANALYZE`. The rows are those of one loop. */
interface Step {
  operation: string;
  estimatedRows?: number;
  actualRows?: number;
  loops?: number;
  steps: Step[];
}

const STEP =
  /^( *)-> (.*?)(?: +\(cost=\S+(?: rows=(\S+))?\))?(?: +\((?:actual time=\S+ rows=(\S+) loops=(\S+)|never executed)\))?$/;

/** The limits that the compiler lifts for one of MariaDB's statements. They have to stay before `EXPLAIN`. */
const LIFTED_LIMITS = /^SET STATEMENT [\w =,]+? FOR /;

const JSON_ESCAPE = /^\\(["\\/bfnrt]|u.{4})$/;

export function planRequest(sql: string, analyze: boolean, server: Server): PlanRequest {
  const [lifted] = LIFTED_LIMITS.exec(sql) ?? [];
  if (lifted) {
    const request = planRequest(sql.slice(lifted.length), analyze, server);
    return { ...request, statements: request.statements.map((statement) => lifted + statement) };
  }
  if (analyze && !server.isMariadb) {
    // MySQL has no JSON for this, short of changing a setting of the session.
    return {
      statements: [`EXPLAIN ANALYZE ${sql}`],
      read: ([tree]) => ({ text: soleText(tree), data: stepsOf(soleText(tree)) }),
    };
  }
  const verb = analyze ? 'ANALYZE' : 'EXPLAIN';
  const hasTree = server.since('8.0.20', null);
  return {
    statements: [`${verb} ${hasTree ? 'FORMAT=TREE ' : ''}${sql}`, `${verb} FORMAT=JSON ${sql}`],
    read: ([shown, json]) => ({
      text: hasTree ? soleText(shown) : tableOf(shown),
      data: parsed(soleText(json)),
    }),
  };
}

function soleText({ rows }: DriverResult): string {
  return String(rows[0][0]).trimEnd();
}

/** MariaDB leaves SQL's escapes in a condition, such as `\'`, which JSON lacks. What is still no JSON stays text. */
function parsed(json: string): unknown {
  try {
    return JSON.parse(
      json.replace(/\\(u[\da-f]{4}|.)/gis, (escape) => (JSON_ESCAPE.test(escape) ? escape : `\\${escape}`)),
    );
  } catch {
    return json;
  }
}

function tableOf({ columns, rows }: DriverResult): string {
  const lines = [columns, ...rows.map((row) => row.map((value) => String(value ?? '')))];
  const widths = columns.map((_name, at) => Math.max(...lines.map((line) => line[at].length)));
  return lines
    .map((line) =>
      line
        .map((cell, at) => cell.padEnd(widths[at]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Each level of the tree is indented by four spaces. */
function stepsOf(tree: string): Step[] {
  const levels: Step[][] = [[]];
  for (const line of tree.split('\n')) {
    const [, indent, operation, ...counts] = STEP.exec(line) ?? [];
    if (indent === undefined) continue;
    const [estimatedRows, actualRows, loops] = counts.map((count) => (count ? Number(count) : undefined));
    const step: Step = { operation, estimatedRows, actualRows, loops, steps: [] };
    const depth = Math.min(Math.floor(indent.length / 4), levels.length - 1);
    levels[depth].push(step);
    levels.splice(depth + 1, Infinity, step.steps);
  }
  return levels[0];
}
