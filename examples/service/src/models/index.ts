// The associations are here, so that no two models' files import each other.
import { Job } from './job.ts';
import { Label } from './label.ts';
import { Org } from './org.ts';
import { Project } from './project.ts';
import { Task } from './task.ts';
import { TaskLabel } from './task-label.ts';

// An association returns a handle, which types what including it adds to a result.
export const tasks = Project.hasMany(Task, { softCascade: true, onDelete: 'CASCADE' });
export const labels = Task.belongsToMany(Label, { through: TaskLabel });
export const jobs = Project.hasMany(Job, { onDelete: 'CASCADE' });

export { Job, Label, Org, Project, Task };
