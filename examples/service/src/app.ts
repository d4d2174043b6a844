import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox';
import { fastify } from 'fastify';
import { answerError } from './errors.ts';
import { labelRoutes } from './routes/labels.ts';
import { enterOrg, orgRoutes } from './routes/orgs.ts';
import { projectRoutes } from './routes/projects.ts';
import { reportRoutes } from './routes/reports.ts';
import { taskRoutes } from './routes/tasks.ts';

export function buildApp() {
  return fastify({ logger: { level: 'error' } })
    .setValidatorCompiler(TypeBoxValidatorCompiler) // Fastify's own would drop unknown keys in silence.
    .setErrorHandler(answerError)
    .register(orgRoutes)
    .register(async (ofOneOrg) => {
      ofOneOrg.addHook('preHandler', enterOrg);
      ofOneOrg.register(projectRoutes).register(taskRoutes).register(labelRoutes).register(reportRoutes);
    });
}
