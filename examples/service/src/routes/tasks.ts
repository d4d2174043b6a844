import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { schemasOf } from '@rowan-orm/core';
import { Task } from '../models/index.ts';
import { ById } from '../schemas.ts';

const changes = schemasOf(Task).update.pick('title', 'state', 'hours');
const shown = schemasOf(Task).read.pick('id', 'title', 'state', 'hours');

export const taskRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.patch('/tasks/:id', { schema: { params: ById } }, async ({ params, body }) => {
    const task = await Task.findByPk(params.id, { rejectOnEmpty: true });
    return shown.validate(await task.update(await changes.validate(body)));
  });
};
