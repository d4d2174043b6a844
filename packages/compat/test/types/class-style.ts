// Models that declare their attributes, in the forms that Sequelize 6's manual has taught over the years.
import {
  Association,
  BelongsTo,
  BelongsToCreateAssociationMixin,
  BelongsToGetAssociationMixin,
  BelongsToMany,
  BelongsToManyAddAssociationMixin,
  BelongsToManyGetAssociationsMixin,
  BelongsToSetAssociationMixin,
  BuildOptions,
  CreationOptional,
  DataTypes,
  Deferrable,
  ForeignKey,
  HasMany,
  HasManyAddAssociationsMixin,
  HasManyCountAssociationsMixin,
  HasManyCreateAssociationMixin,
  HasManyGetAssociationsMixin,
  HasManyHasAssociationMixin,
  HasManySetAssociationsMixin,
  HasOneGetAssociationMixin,
  InferAttributes,
  InferCreationAttributes,
  Model,
  ModelDefined,
  NonAttribute,
  Op,
  Optional,
  Sequelize,
} from 'sequelize';

export const sequelize = new Sequelize('sqlite::memory:');

export class Farm extends Model<
  InferAttributes<Farm, { omit: 'fields' }>,
  InferCreationAttributes<Farm, { omit: 'fields' }>
> {
  declare id: CreationOptional<number>;
  declare name: string;
  declare motto: string | null;
  declare settings: CreationOptional<{ organic: boolean }>;
  declare createdAt: CreationOptional<Date>;
  declare fields?: Field[];
  declare getFields: HasManyGetAssociationsMixin<Field>;
  declare setFields: HasManySetAssociationsMixin<Field, number>;
  declare addFields: HasManyAddAssociationsMixin<Field, number>;
  declare hasField: HasManyHasAssociationMixin<Field, number>;
  declare countFields: HasManyCountAssociationsMixin;
  declare createField: HasManyCreateAssociationMixin<Field, 'farmId'>;
  declare getBarn: HasOneGetAssociationMixin<Barn>;
  declare static associations: { fields: Association<Farm, Field> };
  static Fields: HasMany<Farm, Field>;

  get title(): NonAttribute<string> {
    return this.name.toUpperCase();
  }

  static named(name: string): Promise<Farm | null> {
    return this.findOne({ where: { name } });
  }
}

export class Field extends Model<InferAttributes<Field>, InferCreationAttributes<Field>> {
  declare id: CreationOptional<number>;
  declare farmId: ForeignKey<Farm['id']>;
  declare acres: number;
  declare farm?: NonAttribute<Farm>;
  declare getFarm: BelongsToGetAssociationMixin<Farm>;
  declare setFarm: BelongsToSetAssociationMixin<Farm, number>;
  declare createFarm: BelongsToCreateAssociationMixin<Farm>;
  declare getCrops: BelongsToManyGetAssociationsMixin<Crop>;
  declare addCrop: BelongsToManyAddAssociationMixin<Crop, string>;
}

interface BarnAttributes {
  id: number;
  colour: string;
  builtIn?: number;
}

export class Barn extends Model<BarnAttributes, Optional<BarnAttributes, 'id'>> implements BarnAttributes {
  public id!: number;
  public colour!: string;
  public builtIn?: number;
  public readonly createdAt!: Date;
  public static readonly tableName = 'barns';
}

export class Crop extends Model {
  declare code: string;
}

Farm.init(
  {
    id: { type: DataTypes.INTEGER.UNSIGNED, autoIncrement: true, primaryKey: true },
    name: {
      type: new DataTypes.STRING(128),
      allowNull: false,
      unique: { name: 'farm_name', msg: 'Taken' },
      validate: {
        len: [1, 128],
        notNull: { msg: 'Name it' },
        is: ['^[a-z]+$', 'i'],
        not: { args: /^\d/, msg: 'No digits' },
        isIn: { args: [['a', 'b']], msg: 'Choose' },
        min: { args: [1], msg: 'More' },
        polite(value: string) {
          if (value === this.motto) throw new Error('Same');
        },
      },
      get() {
        return this.getDataValue('name').trim();
      },
      set(value: string) {
        this.setDataValue('name', value);
      },
    },
    motto: 'VARCHAR(40)',
    settings: { type: DataTypes.JSONB, defaultValue: {} },
    createdAt: { type: DataTypes.DATE(6), defaultValue: Sequelize.fn('now') },
  },
  {
    sequelize,
    tableName: 'farms',
    updatedAt: false,
    defaultScope: { attributes: { exclude: ['settings'] } },
    scopes: { recent: { order: [['createdAt', 'DESC']] }, called: (name: string) => ({ where: { name } }) },
    indexes: [
      {
        unique: true,
        fields: ['name', { name: 'motto', order: 'DESC' }],
        where: { motto: { [Op.ne]: null } },
      },
    ],
    validate: {
      consistent() {
        if (this.name === this.anythingAtAll) throw new Error('Same');
      },
    },
    hooks: {
      beforeCreate: async (farm, options) => {
        farm.name = farm.title;
        options.fields?.push('motto');
      },
      afterBulkCreate(farms: Farm[]) {
        farms.forEach((farm) => farm.id);
      },
    },
  },
);
Field.init(
  { id: { type: DataTypes.INTEGER, primaryKey: true }, acres: DataTypes.DECIMAL(8, 2) },
  { sequelize },
);
Barn.init(
  {
    id: {
      type: DataTypes.UUID,
      defaultValue: DataTypes.UUIDV4,
      references: { model: Farm, key: 'id', deferrable: Deferrable.INITIALLY_IMMEDIATE() },
    },
    colour: DataTypes.ENUM(...Object.values({ a: 'red' })),
  },
  { sequelize, modelName: 'barn', paranoid: true },
);
Crop.init(
  {
    code: DataTypes.STRING,
    tags: DataTypes.ARRAY(DataTypes.TEXT),
    label: new DataTypes.VIRTUAL(DataTypes.STRING, ['code']),
  },
  { sequelize },
);

Farm.Fields = Farm.hasMany(Field, {
  sourceKey: 'id',
  foreignKey: 'farmId',
  as: 'fields',
  onDelete: 'CASCADE',
});
export const FieldFarm: BelongsTo<Field, Farm> = Field.belongsTo(Farm, {
  foreignKey: { name: 'farmId', allowNull: false },
});
export const FieldCrops: BelongsToMany = Field.belongsToMany(Crop, {
  through: { model: 'planting', unique: false },
  otherKey: 'code',
});
Farm.hasOne(Barn.scope('defaultScope'), { constraints: false });

interface NoteAttributes {
  id: number;
  text: string;
}
const noteColumns = { id: { type: DataTypes.INTEGER, primaryKey: true }, text: DataTypes.TEXT };
export const Note: ModelDefined<NoteAttributes, Optional<NoteAttributes, 'id'>> = sequelize.define(
  'note',
  noteColumns,
);

interface NoteInstance extends Model<NoteAttributes>, NoteAttributes {}
export const Memo = sequelize.define<NoteInstance>('memo', noteColumns, {
  hooks: { beforeSave: (memo) => void memo.text },
});
export const Slip = sequelize.define<Model<NoteAttributes>, Omit<NoteAttributes, 'id'>>('slip', {
  text: DataTypes.TEXT,
});

type NoteStatic = typeof Model & { new (values?: object, options?: BuildOptions): NoteInstance };
export const Card = sequelize.define('card', noteColumns) as NoteStatic;

export async function work(): Promise<string[]> {
  const farm = await Farm.create({ name: 'Hill' });
  const field = await farm.createField({ acres: 2 });
  await field.addCrop('oats', { through: { year: 2020 } });
  await field.setFarm(farm.id, { save: false });
  await farm.setFields([field, 3]);
  const crops = await field.getCrops({
    joinTableAttributes: ['year'],
    where: { code: 'oats' },
    scope: false,
  });
  const found = await Farm.findByPk(1, {
    include: [Farm.associations.fields, Farm.Fields],
    rejectOnEmpty: true,
  });
  const note = await Note.create({ text: 'a' });
  const card = await Card.findOne();
  const built = new Barn({ colour: 'red' }, { isNewRecord: false });
  return [
    crops[0].code,
    found.title,
    (await field.getFarm()).name,
    note.get().text,
    note.getDataValue('text'),
    (await Memo.findAll())[0].text,
    card!.text,
    built.toJSON().colour,
    String(await Slip.count()),
    String(await farm.countFields()),
    Farm.Fields.foreignKey,
    Farm.Fields.accessors.get,
    Farm.Fields.target.name,
  ];
}

// @ts-expect-error -- name is required
void Farm.create({ motto: 'a' });
// @ts-expect-error -- no such attribute
void Farm.findAll({ where: { nmae: 'a' } });
// @ts-expect-error -- acres is not defined
Field.init({ id: DataTypes.INTEGER }, { sequelize });
