/** Sequelize 4 took a constraint's fields before its options: `addConstraint(table, fields, options)`. */
export function currentConstraintOptions<Options extends object>(
  fieldsOrOptions: readonly unknown[] | Options,
  options: object | undefined,
): Options {
  return (
    Array.isArray(fieldsOrOptions) ? { ...options, fields: fieldsOrOptions } : fieldsOrOptions
  ) as Options;
}
