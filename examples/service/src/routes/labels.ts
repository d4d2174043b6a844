import { schemasOf } from '@rowan-orm/core';
import type { FastifyPluginAsync } from 'fastify';
import { Label } from '../models/index.ts';

const newLabel = schemasOf(Label).create.pick('name');

export const labelRoutes: FastifyPluginAsync = async (app) => {
  app.post('/labels', async ({ body }, reply) => {
    const { id, name } = await Label.create(await newLabel.validate(body));
    return reply.code(201).send({ id, name });
  });
};
