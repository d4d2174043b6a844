/** @deprecated Sequelize 4's `order: 'title DESC, id'`, read as names and directions and never as SQL. */
export function splitFormerOrder(order: string): string[][] | undefined {
  const terms = order.split(',').map((term) => /^\s*([\p{L}\w.]+)(?:\s+(asc|desc))?\s*$/iu.exec(term));
  return terms.every((term) => term !== null)
    ? terms.map((term) => term.slice(1).filter(Boolean))
    : undefined;
}
