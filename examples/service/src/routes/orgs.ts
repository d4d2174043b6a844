import { createHash, randomBytes } from 'node:crypto';
import { schemasOf } from '@rowan-orm/core';
import type { FastifyPluginAsync, preHandlerHookHandler } from 'fastify';
import { sequelize } from '../database.ts';
import { Org } from '../models/index.ts';

const newOrg = schemasOf(Org).create.pick('name');

const hashOf = (key: string) => createHash('sha256').update(key).digest('hex');

export const orgRoutes: FastifyPluginAsync = async (app) => {
  app.post('/orgs', async ({ body }, reply) => {
    const key = randomBytes(24).toString('base64url');
    const { id, name } = await Org.create({ ...(await newOrg.validate(body)), keyHash: hashOf(key) });
    return reply.code(201).send({ id, name, key });
  });
};

/** Runs the rest of the request in the context of its key's organization. No route has to mention `orgId`. */
export const enterOrg: preHandlerHookHandler = ({ headers }, reply, done) => {
  const key = headers.authorization?.replace(/^Bearer /, '') ?? '';
  Org.findOne({ where: { keyHash: hashOf(key) } }).then((org) => {
    if (org) sequelize.withContext({ orgId: org.id }, done);
    else reply.code(401).send({ error: "Send your organization's key as a bearer token" });
  }, done);
};
