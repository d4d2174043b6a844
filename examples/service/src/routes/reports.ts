import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { Job, Project } from '../models/index.ts';
import { enqueueReport } from '../queue.ts';
import { ById } from '../schemas.ts';

export const reportRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.post('/projects/:id/reports', { schema: { params: ById } }, async ({ params }, reply) => {
    const project = await Project.findByPk(params.id, { rejectOnEmpty: true });
    const { id, state } = await enqueueReport(project.id);
    return reply.code(202).send({ id, state });
  });

  app.get('/reports/:id', { schema: { params: ById } }, ({ params }) =>
    Job.findByPk(params.id, { attributes: ['id', 'state', 'report'], rejectOnEmpty: true }),
  );
};
