// Sends the bodies in its argument to the same route in three frameworks, and prints what each answered.
import { sValidator } from '@hono/standard-validator';
import { DataTypes, schemasOf, Sequelize } from '@rowan-orm/core';
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { initTRPC, type TRPCError } from '@trpc/server';
import Fastify from 'fastify';
import { Hono } from 'hono';

const sequelize = new Sequelize('sqlite::memory:');
const Trip = sequelize.define('trip', {
  title: { type: DataTypes.STRING(8), allowNull: false },
  kind: DataTypes.ENUM('rail', 'sea'),
  seats: { type: DataTypes.INTEGER, validate: { min: 0 } },
  fare: DataTypes.DECIMAL(6, 2),
  leavesAt: DataTypes.DATE,
  secret: { type: DataTypes.STRING, defaultValue: 'hidden' },
});
const create = schemasOf(Trip).create.omit('secret') satisfies StandardSchemaV1 & StandardJSONSchemaV1;
const read = schemasOf(Trip).read.omit('id', 'secret', 'createdAt', 'updatedAt');
type Values = StandardSchemaV1.InferOutput<typeof create>;
const build = (values: Values) =>
  Trip.build({ kind: null, seats: null, fare: null, leavesAt: null, ...values });

const hono = new Hono().post('/', sValidator('json', create), async (c) =>
  c.json(await read.validate(build(c.req.valid('json')))),
);

const t = initTRPC.create();
const add = t.procedure
  .input(create)
  .output(read)
  .mutation(({ input }) => build(input));
const trpc = t.router({ add }).createCaller({});

const fastify = Fastify({ ajv: { customOptions: { removeAdditional: false } } });
const schema = { body: create.jsonSchema(), response: { 200: read.jsonSchema() } };
fastify.post<{ Body: Values }>('/', { schema }, async ({ body }) => build(body));

async function answersTo(body: Values): Promise<object> {
  const headers = { 'content-type': 'application/json' };
  const fromHono = await hono.request('/', { method: 'POST', headers, body: JSON.stringify(body) });
  const fromFastify = await fastify.inject({ method: 'POST', url: '/', body });
  return {
    hono: fromHono.ok ? await fromHono.json() : fromHono.status,
    trpc: await trpc
      .add(body)
      .catch((error: TRPCError) => (error.code === 'BAD_REQUEST' ? 400 : error.message)),
    fastify: fromFastify.statusCode === 200 ? fromFastify.json() : fromFastify.statusCode,
  };
}

console.log(JSON.stringify(await Promise.all((JSON.parse(process.argv[2]) as Values[]).map(answersTo))));
