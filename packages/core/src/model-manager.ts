import type { ModelClass } from './definition';
import { refusal } from './errors/refusal';
import { extras } from './extras';
import type { Sequelize } from './sequelize';
import { put } from './support/objects';

/** A model as the stages see it, except that each way back to its Sequelize instance gives the whole class. */
type RegisteredModel = {
  sequelize: Sequelize;
  associations: Record<
    string,
    {
      readonly sequelize: Sequelize;
      readonly source: RegisteredModel;
      readonly target: RegisteredModel;
      readonly through?: { model: RegisteredModel };
    }
  >;
  unscoped(): RegisteredModel;
  scope(...scopes: unknown[]): RegisteredModel;
  schema(...args: Parameters<ModelClass['schema']>): RegisteredModel;
} & ModelClass;

/** The models of a Sequelize instance, in the order of their definition. */
export class ModelManager {
  models: RegisteredModel[] = [];
  /** Every name that was ever added, so that defining a new model does not search all the others. */
  private readonly names = new Set<unknown>();

  constructor(readonly sequelize: { models: object }) {}

  get all(): RegisteredModel[] {
    return this.models;
  }

  addModel(model: ModelClass): RegisteredModel {
    this.models.push(model as RegisteredModel);
    this.names.add(model.name);
    put(this.sequelize.models as Record<string, unknown>, model.name, model);
    return model as RegisteredModel;
  }

  removeModel(model: { name: string }): void {
    this.models = this.models.filter(({ name }) => name !== model.name);
    Reflect.deleteProperty(this.sequelize.models, model.name);
  }

  /** Finds a model by its name, or by another of its properties. */
  getModel(value: unknown, { attribute = 'name' }: { attribute?: string } = {}): RegisteredModel | undefined {
    if (attribute === 'name' && !this.names.has(value)) return undefined;
    return this.models.find((model) => Reflect.get(model, attribute) === value);
  }

  /** Tables that refer to others come before those. Null if the references form a cycle. */
  getModelsTopoSortedByForeignKey(): RegisteredModel[] | null {
    const { modelsInDependencyOrder } = extras.for('The order of models');
    return (modelsInDependencyOrder(this.models) as RegisteredModel[] | null)?.toReversed() ?? null;
  }

  /** Visits referenced models first, unless `reverse` is false. */
  forEachModel(
    visit: (model: RegisteredModel) => void,
    { reverse = true }: { reverse?: boolean } = {},
  ): void {
    const models = this.getModelsTopoSortedByForeignKey();
    if (!models) throw refusal('ROWAN_CYCLIC_REFERENCES', new Error('Cyclic dependency found.'));
    for (const model of reverse ? models.reverse() : models) visit(model);
  }

  findModel(test: (model: RegisteredModel) => boolean): RegisteredModel | undefined {
    return this.models.find(test);
  }
}
