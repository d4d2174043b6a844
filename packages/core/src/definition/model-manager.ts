import { put } from '../support/objects';
import type { ModelClass } from './model-class';

/** The models of a Sequelize instance, in the order of their definition. */
export class ModelManager {
  models: ModelClass[] = [];

  constructor(readonly sequelize: { models: object }) {}

  get all(): ModelClass[] {
    return this.models;
  }

  addModel(model: ModelClass): ModelClass {
    this.models.push(model);
    put(this.sequelize.models as Record<string, unknown>, model.name, model);
    return model;
  }

  removeModel(model: { name: string }): void {
    this.models = this.models.filter(({ name }) => name !== model.name);
    Reflect.deleteProperty(this.sequelize.models, model.name);
  }

  /** Finds a model by its name, or by another of its properties. */
  getModel(value: unknown, { attribute = 'name' }: { attribute?: string } = {}): ModelClass | undefined {
    return this.models.find((model) => Reflect.get(model, attribute) === value);
  }

  findModel(test: (model: ModelClass) => boolean): ModelClass | undefined {
    return this.models.find(test);
  }
}
