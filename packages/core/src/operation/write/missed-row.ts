import type { DecimalType } from '../../data-types/numbers';
import { type AttributeInfo, definitionOf, type Instance, modelOf, type Values } from '../../definition';
import { refusal } from '../../errors/refusal';
import { InstanceError } from '../../errors';
import { LOADED } from '../../definition/build-options';
import { SqlTemplate } from '../../language/builders';
import { Op } from '../../language/operators';
import { executionOptions } from '../../statement/hand-on';
import { storedValueOf } from '../../support/stored-dates';
import type { Options } from '../../views/operation-options';

/** A single-precision number is read to six digits, and so may be off by this share. */
const FLOAT_DIGITS = 6;
const FLOAT_ERROR = 1e-5;

/**
 * For a write that reached no row of an instance. A row that is gone is no error, but one that is there under a key
 * which the instance holds only roughly is: the write was meant for it.
 */
export async function rejectIfMissed(instance: Instance, options: Options): Promise<void> {
  const model = modelOf(instance);
  const definition = definitionOf(model);
  const exact = instance.where();
  const near: Values = {};
  for (const [name, value] of Object.entries(exact)) {
    const info = definition.find(name);
    const condition = info && value !== null && nearby(info, value, !!instance._options[LOADED]);
    if (condition) near[name] = condition;
  }
  const rough = Object.keys(near);
  if (rough.length === 0) return;
  const finds = async (where: Values): Promise<boolean> =>
    !!(await model.unscoped().findOne({
      ...executionOptions(options),
      where,
      attributes: [definition.find(rough[0])!.name],
      raw: true,
      hooks: false,
      paranoid: false,
      useMaster: true,
      rejectOnEmpty: false,
    }));
  if (!(await finds({ ...exact, ...near })) || (await finds(exact))) return;
  throw refusal(
    'ROWAN_KEY_MISMATCH',
    new InstanceError(
      `This ${definition.name} cannot be told from its row: the stored ${rough.join(', ')} is close to the instance's, but not equal. Nothing was written. Find the row again, and give the model a primary key whose types match its columns.`,
    ),
  );
}

/** A condition for what a column may have made of a value, or for what may have been read as it. */
function nearby(info: AttributeInfo, value: unknown, loaded: boolean): Values | undefined {
  if (!(value instanceof Date))
    return Number.isFinite(Number(value)) ? nearNumber(info, value, loaded) : undefined;
  return storedValueOf(value) === undefined ? nearMoment(value.getTime(), loaded) : undefined;
}

function nearNumber(
  { type, primaryKey }: AttributeInfo,
  value: unknown,
  loaded: boolean,
): Values | undefined {
  const number = Number(value);
  const within = (error: number): Values => ({ [Op.between]: [number - error, number + error] });
  if (type?.key === 'FLOAT' || type?.key === 'REAL') {
    // A find reads a FLOAT key whole, and a number with more digits was not rounded either.
    const whole =
      (loaded && primaryKey && type.key === 'FLOAT') || Number(number.toPrecision(FLOAT_DIGITS)) !== number;
    return whole ? undefined : within(Math.abs(number) * FLOAT_ERROR);
  }
  const scale = type?.key === 'DECIMAL' ? (type as DecimalType).options.scale : undefined;
  const decimals = /\.(\d*?)0*$/.exec(String(value))?.[1].length ?? 0;
  return scale !== undefined && decimals > scale ? within(0.500_001 / 10 ** scale) : undefined;
}

/** The same millisecond, or, of a moment that was not read from its column, what that may have rounded or cut it to. */
function nearMoment(time: number, loaded: boolean): Values | undefined {
  if (Number.isNaN(time)) return undefined;
  // As expressions, so that they are not cut to the precision which the model declares.
  const at = (moment: number): SqlTemplate => new SqlTemplate(['', ''], [new Date(moment)]);
  const rounded = (loaded ? [] : [10, 100, 1000]).flatMap((unit) =>
    [Math.round, Math.floor].map((fit) => ({ [Op.eq]: at(fit(time / unit) * unit) })),
  );
  return { [Op.or]: [{ [Op.gte]: at(time), [Op.lt]: at(time + 1) }, ...rounded] };
}
