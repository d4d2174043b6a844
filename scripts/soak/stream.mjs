// Streams many instances and watches the memory. It is a program of its own, so that nothing has grown before.
import assert from 'node:assert/strict';
import { require } from '../workspace.mjs';

const ALLOWED_GROWTH_MB = 100;

const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { label, options, count } = JSON.parse(process.env.ROWAN_SOAK_STREAM);

const sequelize = new Sequelize({ ...options, logging: false });
const Reading = sequelize.define('reading', { note: DataTypes.TEXT }, { timestamps: false });
await sequelize.sync();
await sequelize.query(
  'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < :count) INSERT INTO readings SELECT i, :filler || i FROM n',
  { replacements: { count, filler: 'x'.repeat(200) } },
);

const before = process.memoryUsage.rss();
const startedAt = performance.now();
let [rows, sum, peak] = [0, 0, before];
for await (const { id } of Reading.stream()) {
  sum += id;
  if (++rows % 5000 === 0) peak = Math.max(peak, process.memoryUsage.rss());
}
const seconds = (performance.now() - startedAt) / 1000;
await sequelize.close();

const growth = (peak - before) / 2 ** 20;
assert.equal(sum, (count * (count + 1)) / 2);
assert(growth < ALLOWED_GROWTH_MB, `Memory grew by ${growth.toFixed(0)} MB.`);
console.log(
  `${rows} rows streamed from ${label} in ${seconds.toFixed(1)} s; resident memory grew by at most ${growth.toFixed(0)} MB`,
);
