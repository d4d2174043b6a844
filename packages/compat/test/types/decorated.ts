// sequelize-typescript, whose own declarations extend Model and Sequelize.
import { CreationOptional, InferAttributes, InferCreationAttributes, Op, Transaction } from 'sequelize';
import {
  AllowNull,
  BeforeCreate,
  BelongsTo,
  Column,
  DataType,
  Default,
  DefaultScope,
  ForeignKey,
  HasMany,
  Index,
  Model,
  ModelCtor,
  Repository,
  Scopes,
  Sequelize,
  Table,
} from 'sequelize-typescript';

@DefaultScope(() => ({ attributes: ['id'] }))
@Scopes(() => ({ full: { include: [Player] } }))
@Table({ tableName: 'teams', paranoid: true, indexes: [{ fields: ['name'] }] })
export class Team extends Model<InferAttributes<Team>, InferCreationAttributes<Team>> {
  declare id: CreationOptional<number>;

  @Index({ unique: true, order: 'ASC' })
  @AllowNull(false)
  @Column(DataType.STRING(20))
  name!: string;

  @HasMany(() => Player, { foreignKey: 'teamId', onDelete: 'CASCADE' })
  players?: Player[];

  @BeforeCreate
  static tidy(team: Team): void {
    team.name = team.name.trim();
  }
}

@Table
export class Player extends Model<Player> {
  @Default(DataType.UUIDV4)
  @Column({ type: DataType.UUID, unique: true, validate: { isUUID: 4 } })
  code!: string;

  @ForeignKey(() => Team)
  @Column
  teamId!: number;

  @BelongsTo(() => Team)
  team!: Team;
}

export async function work(transaction: Transaction): Promise<unknown[]> {
  const models: ModelCtor[] = [Team, Player];
  const sequelize = new Sequelize({ dialect: 'sqlite', models, repositoryMode: true, logging: false });
  sequelize.addModels([Team]);
  const teams: Repository<Team> = sequelize.getRepository(Team);
  const team = await teams.create({ name: 'a' }, { transaction });
  const players: Player[] = await team.$get('players');
  await team.$add('players', players, { transaction });
  const found = await Player.scope('a').findOne({
    where: { teamId: { [Op.gt]: 1 } },
    include: [Team, teams],
  });
  await found?.update({ code: 'b' });
  return [
    found?.team.name,
    (await team.reload()).name,
    sequelize.model(Team),
    await Team.count(),
    sequelize.define('a', {}),
  ];
}
