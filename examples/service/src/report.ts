import { Project, Task } from './models/index.ts';

export async function writeReport(projectId: number) {
  const { name } = await Project.findByPk(projectId, { rejectOnEmpty: true });
  const done = await Task.count({ where: { projectId, state: 'done' } });
  const hoursLeft = await Task.sum('hours', { where: { projectId, state: 'open' } });
  return `${name}: ${done} done, ${hoursLeft ?? 0} hours left`;
}
