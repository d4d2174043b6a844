import type { Model } from '../model';
import type { Page } from '../operation/read/paginate';
import type { CountArgument, Counted, FindAndCountArgument, FindArgument } from './calls';
import type { ModelSpec } from './inferred/model';
import type { Found, NotFound } from './inferred/results';

interface Cursors {
  limit: number;
  after?: string | null;
  before?: string | null;
}

/** What `instancesOf` gives. Each is the model's method of that name. */
export interface InstanceFinders<M extends Model, S extends ModelSpec> {
  findAll<const O = unknown>(options?: FindArgument<M, S, O>): Promise<Found<M, S, O>[]>;
  findOne<const O = unknown>(options?: FindArgument<M, S, O>): Promise<Found<M, S, O> | NotFound<S, O>>;
  count<const O = unknown>(options?: CountArgument<M, S, O>): Promise<Counted<O>>;
  findAndCountAll<const O = unknown>(
    options?: FindAndCountArgument<M, S, O>,
  ): Promise<{ count: Counted<O>; rows: Found<M, S, O>[] }>;
  paginate<const O = unknown>(options: FindArgument<M, S, O, Cursors>): Promise<Page<Found<M, S, O>>>;
}
