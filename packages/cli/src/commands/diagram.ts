import { extname, resolve } from 'node:path';
import type { Sequelize } from '@rowan-orm/core';
import { type Graph, graphOf } from '../diagram/graph';
import { mermaidOf } from '../diagram/mermaid';
import { UsageError } from '../errors';
import { loadModels } from '../project/models';
import type { Project } from '../project/project';
import { shown, writeText } from '../project/text-file';
import type { Context } from './context';

type Drawer = (graph: Graph) => string | Promise<string>;

/** The layout library is large, so only a picture loads it. */
const drawSvg: Drawer = async (graph) => (await import('../diagram/svg.js')).svgOf(graph);

const DRAWERS: Readonly<Record<string, Drawer | undefined>> = {
  '.svg': drawSvg,
  '.mmd': mermaidOf,
  '.mermaid': mermaidOf,
  '.md': (graph) => `\`\`\`mermaid\n${mermaidOf(graph)}\`\`\`\n`,
};

/** Models need an instance to be defined on, but it never connects. So without a config, any dialect will do. */
async function anyInstance(project: Project): Promise<Sequelize> {
  const { url, use_env_variable, ...options } = (await project.findConfig()) ?? {};
  const given = (use_env_variable && process.env[use_env_variable]) || url;
  if (given || options.dialect) return project.instance(options, given);
  for (const dialect of project.runtime.schema.OWN_DIALECTS) {
    try {
      return project.instance({ ...options, dialect });
    } catch {
      // It is not installed.
    }
  }
  throw new UsageError('Models can only be loaded with a dialect. Install its package, or give --url.');
}

export async function diagram({ project, terminal, flags }: Context<{ out?: string[] }>): Promise<void> {
  const outputs = (flags.out ?? []).map((file) => {
    const draw = DRAWERS[extname(file).toLowerCase()];
    if (draw) return { path: resolve(file), draw };
    throw new UsageError(`The name ${file} does not say what to draw. End it in .svg, .mmd or .md.`);
  });
  const graph = graphOf(await loadModels(project, await anyInstance(project)), project.runtime.schema);
  if (outputs.length === 0) return terminal.result(graph, mermaidOf(graph));
  for (const { path, draw } of outputs) writeText(path, await draw(graph));
  terminal.result(
    { files: outputs.map(({ path }) => path) },
    outputs.map(({ path }) => `Wrote ${shown(path)}`).join('\n'),
  );
}
