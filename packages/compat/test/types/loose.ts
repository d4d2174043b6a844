// `define()` without types, as programs that came from JavaScript have it.
import Library, { DataTypes, Model, ModelCtor, ModelStatic, Op, Sequelize } from 'sequelize';
import * as Everything from 'sequelize';

const sequelize = new Sequelize('db', 'me', 'secret', { dialect: 'postgres' });

const User = sequelize.define(
  'user',
  {
    name: { type: DataTypes.STRING, allowNull: false },
    age: Library.INTEGER,
    shout: {
      type: Everything.VIRTUAL,
      get() {
        return `${this.getDataValue('name')}${this.get('age')}`;
      },
      set(value) {
        this.setDataValue('name', value);
      },
    },
  },
  { hooks: { beforeCreate: (user) => void user.set('extra', 1) }, getterMethods: { two: () => 2 } },
);
let Team = sequelize.define('team', {});
Team = User;
User.belongsTo(Team);
User.prototype.toJSON = function () {
  return this.get();
};
User.beforeUpdate(async (user, options) => void [user.changed(), options.transaction]);
User.addHook('afterFind', 'named', () => {});

const registry: Record<string, ModelCtor<Model>> = {
  User,
  Team,
  Other: sequelize.models.other,
  More: sequelize.model('more'),
};

export async function work(library: Library.Sequelize, model: ModelStatic<Model>): Promise<unknown[]> {
  const user = await User.create({ teamId: 1, undeclared: true });
  await User.create();
  await user.update({ whatever: 1 });
  await User.update({ age: 'old' }, { where: { missing: { [Op.like]: 5 } } });
  const rows: Model[] = await User.findAll({
    attributes: ['nope'],
    raw: true,
    order: [['x', 'sideways']],
    include: [Team, 'team'],
  });
  const [row] = await registry.User.findOrCreate({ where: { name: 'a' }, defaults: { b: 1 } });
  const value: string = rows[0].dataValues.name + user.toJSON().name + user.get({ plain: true }).name;
  return [row, value, new User(), await model.findByPk('1'), library.models, Everything.Op.eq];
}
