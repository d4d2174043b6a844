import { Sequelize as Core } from '@rowan-orm/core';
import { addTypeInternals } from './data-types';
import { addGroupedLimit } from './grouped-limit';
import { addModelInternals } from './model';
import { QueryGenerator } from './query-generator';
import { supportsOf } from './supports';
import { addHookShorthands } from './hooks';

/** Rowan's class with Sequelize 6's defaults, and with the internals that libraries reach for. */
export class Sequelize extends Core {}

// As a hook it runs inside the constructor, before the application's own `afterInit`, and leaves the overloads alone.
Core.addHook('afterInit', 'rowan-compat', (sequelize: Core) => {
  if (!(sequelize instanceof Sequelize)) return;
  sequelize.options.rangeFormat ??= 'bounds';
  sequelize.options.sequelizeQuirks ??= true;

  const { dialect, connectionManager, queryInterface } = sequelize;
  const queryGenerator = new QueryGenerator(sequelize);
  Object.defineProperties(dialect, {
    sequelize: { value: sequelize },
    connectionManager: { value: connectionManager },
    queryInterface: { value: queryInterface },
    queryGenerator: { value: queryGenerator },
    supports: { get: () => supportsOf(sequelize), configurable: true },
  });
  Object.defineProperty(queryInterface, 'queryGenerator', {
    value: queryGenerator,
    configurable: true,
    writable: true,
  });
});

Sequelize.prototype.Sequelize = Sequelize;
Object.defineProperty(Sequelize, '_cls', {
  get: () => Core.cls,
  set: (namespace: typeof Core.cls) => (Core.cls = namespace),
  configurable: true,
});

addModelInternals();
addHookShorthands();
addTypeInternals();
addGroupedLimit();
