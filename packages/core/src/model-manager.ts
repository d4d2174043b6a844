import type { ModelClass } from './definition';
import { refusal } from './errors/refusal';
import { modelsInDependencyOrder } from './schema/describe/model-tables';
import { put } from './support/objects';

/** The models of a Sequelize instance, in the order of their definition. */
export class ModelManager {
  models: ModelClass[] = [];
  /** Every name that was ever added, so that defining a new model does not search all the others. */
  private readonly names = new Set<unknown>();

  constructor(readonly sequelize: { models: object }) {}

  get all(): ModelClass[] {
    return this.models;
  }

  addModel(model: ModelClass): ModelClass {
    this.models.push(model);
    this.names.add(model.name);
    put(this.sequelize.models as Record<string, unknown>, model.name, model);
    return model;
  }

  removeModel(model: { name: string }): void {
    this.models = this.models.filter(({ name }) => name !== model.name);
    Reflect.deleteProperty(this.sequelize.models, model.name);
  }

  /** Finds a model by its name, or by another of its properties. */
  getModel(value: unknown, { attribute = 'name' }: { attribute?: string } = {}): ModelClass | undefined {
    if (attribute === 'name' && !this.names.has(value)) return undefined;
    return this.models.find((model) => Reflect.get(model, attribute) === value);
  }

  /** Tables that refer to others come before those. Null if the references form a cycle. */
  getModelsTopoSortedByForeignKey(): ModelClass[] | null {
    return modelsInDependencyOrder(this.models)?.toReversed() ?? null;
  }

  /** Visits referenced models first, unless `reverse` is false. */
  forEachModel(visit: (model: ModelClass) => void, { reverse = true }: { reverse?: boolean } = {}): void {
    const models = this.getModelsTopoSortedByForeignKey();
    if (!models) throw refusal('ROWAN_CYCLIC_REFERENCES', new Error('Cyclic dependency found.'));
    for (const model of reverse ? models.reverse() : models) visit(model);
  }

  findModel(test: (model: ModelClass) => boolean): ModelClass | undefined {
    return this.models.find(test);
  }
}
