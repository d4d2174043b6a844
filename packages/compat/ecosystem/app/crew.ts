import type { CreationOptional, InferAttributes, InferCreationAttributes, NonAttribute } from 'sequelize';
import {
  AllowNull,
  BeforeCreate,
  BelongsTo,
  BelongsToMany,
  Column,
  DataType,
  Default,
  DefaultScope,
  ForeignKey,
  HasMany,
  Index,
  Length,
  Model,
  Table,
} from 'sequelize-typescript';

@Table({ paranoid: true })
export class Ship extends Model<InferAttributes<Ship>, InferCreationAttributes<Ship>> {
  @Length({ min: 2 })
  @AllowNull(false)
  @Index
  @Column
  declare name: string;

  @Default(0)
  @Column(DataType.INTEGER)
  declare masts: CreationOptional<number>;

  @HasMany(() => Sailor)
  declare sailors: NonAttribute<Sailor[]>;

  @BeforeCreate
  static christen(ship: Ship): void {
    ship.name = ship.name.toUpperCase();
  }
}

@DefaultScope(() => ({ attributes: { exclude: ['secret'] } }))
@Table
export class Sailor extends Model {
  @Column declare name: string;
  @Column declare secret: string;

  @ForeignKey(() => Ship)
  @Column
  declare shipId: number;

  @BelongsTo(() => Ship)
  declare ship: NonAttribute<Ship>;

  @BelongsToMany(() => Knot, () => Skill)
  declare knots: NonAttribute<Knot[]>;
}

@Table
export class Knot extends Model {
  @Column declare name: string;
}

@Table
export class Skill extends Model {
  @ForeignKey(() => Sailor)
  @Column
  declare sailorId: number;

  @ForeignKey(() => Knot)
  @Column
  declare knotId: number;
}
