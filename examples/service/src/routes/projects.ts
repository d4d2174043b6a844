import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { schemasOf } from '@rowan-orm/core';
import { type Static, Type } from 'typebox';
import { labels, Project, Task, tasks } from '../models/index.ts';
import { ById, Id, Only } from '../schemas.ts';

const Page = Only({
  after: Type.Optional(Type.String()),
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 100 })),
});
const TaskKeys = Type.Object({
  id: Type.Optional(Id),
  labels: Type.Optional(Type.Array(ById, { maxItems: 20 })),
});
const Graph = Type.Object({ tasks: Type.Optional(Type.Array(TaskKeys, { maxItems: 500 })) });

const projectValues = schemasOf(Project).create.pick('name');
const taskValues = schemasOf(Task).create.pick('title', 'state', 'hours');

async function checkTask({ id, labels, ...values }: Static<typeof TaskKeys>) {
  return { ...(await taskValues.validate(values)), id, labels };
}

/** Stores a project with its tasks and their labels, all or nothing. A task that the list lacks is deleted. */
async function saveProject(id: number | undefined, { tasks: list, ...values }: Static<typeof Graph>) {
  const project = await Project.saveGraph(
    {
      ...(await projectValues.validate(values)),
      id,
      tasks: list && (await Promise.all(list.map(checkTask))),
    },
    { include: [{ association: tasks, orphans: 'destroy', include: [labels] }] },
  );
  return showProject(project.id);
}

function showProject(id: number) {
  return Project.findByPk(id, {
    attributes: ['id', 'name'],
    include: [
      {
        association: tasks,
        attributes: ['id', 'title', 'state', 'hours'],
        include: [{ association: labels, attributes: ['id', 'name'], through: { attributes: [] } }],
      },
    ],
    order: [
      [tasks, 'id'],
      [tasks, labels, 'name'],
    ],
    rejectOnEmpty: true,
  });
}

export const projectRoutes: FastifyPluginAsyncTypebox = async (app) => {
  // Pages by cursor, which a project that is added meanwhile does not shift.
  app.get('/projects', { schema: { querystring: Page } }, async ({ query: { after, limit = 20 } }) => {
    const { rows, next } = await Project.paginate({
      attributes: ['id', 'name'],
      order: ['name'],
      limit,
      after,
    });
    return { projects: rows, next };
  });

  app.post('/projects', { schema: { body: Graph } }, async ({ body }, reply) =>
    reply.code(201).send(await saveProject(undefined, body)),
  );

  app.get('/projects/:id', { schema: { params: ById } }, ({ params }) => showProject(params.id));

  app.put('/projects/:id', { schema: { params: ById, body: Graph } }, ({ params, body }) =>
    saveProject(params.id, body),
  );

  app.delete('/projects/:id', { schema: { params: ById } }, async ({ params }, reply) => {
    const project = await Project.findByPk(params.id, { rejectOnEmpty: true });
    await project.destroy();
    return reply.code(204).send();
  });

  // It brings back the tasks that went with the project, and not those that were deleted before.
  app.post('/projects/:id/restore', { schema: { params: ById } }, async ({ params }) => {
    await Project.restore({ where: { id: params.id } });
    return showProject(params.id);
  });
};
