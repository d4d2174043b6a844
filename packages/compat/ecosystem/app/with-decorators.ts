import { ValidationError } from 'sequelize';
import { Sequelize } from 'sequelize-typescript';
import { Knot, Sailor, Ship, Skill } from './crew';

async function main(): Promise<void> {
  const sequelize = new Sequelize(process.env.DATABASE_URL!, {
    logging: false,
    models: [Ship, Sailor, Knot, Skill],
  });
  await sequelize.sync();
  const ship = await Ship.create({ name: 'Fram' });
  const sailor = await ship.$create<Sailor>('sailor', { name: 'Otto', secret: 'seasick' });
  await sailor.$add('knots', await Knot.create({ name: 'bowline' }));
  const [found] = await Ship.findAll({ include: [{ model: Sailor, include: [Knot] }], limit: 1 });
  const refused = await Ship.create({ name: 'x' }).catch(
    (error: unknown) => error instanceof ValidationError,
  );
  const sailors = found.sailors.map(({ name, secret, knots }) => ({
    name,
    secret,
    knots: knots.map((knot) => knot.name),
  }));
  await ship.destroy();
  const left = [await Ship.count(), await Ship.count({ paranoid: false })];
  console.log(JSON.stringify({ name: found.name, masts: found.masts, sailors, refused, left }));
  await sequelize.close();
}

void main();
