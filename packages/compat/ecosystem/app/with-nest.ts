import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { InjectModel, SequelizeModule } from '@nestjs/sequelize';
import { Sequelize } from 'sequelize-typescript';
import { Knot, Sailor, Ship, Skill } from './crew';

@Injectable()
class Shipyard {
  constructor(
    @InjectModel(Ship) private readonly ships: typeof Ship,
    private readonly sequelize: Sequelize,
  ) {}

  async launch(...names: string[]): Promise<void> {
    await this.sequelize.transaction(async (transaction) => {
      for (const name of names) await this.ships.create({ name }, { transaction });
    });
  }

  async fleet(): Promise<string[]> {
    return (await this.ships.findAll({ order: ['name'] })).map((ship) => ship.name);
  }
}

@Module({
  imports: [
    SequelizeModule.forRoot({
      uri: process.env.DATABASE_URL,
      logging: false,
      autoLoadModels: true,
      synchronize: true,
    }),
    SequelizeModule.forFeature([Ship, Sailor, Knot, Skill]),
  ],
  providers: [Shipyard],
})
class Application {}

async function main(): Promise<void> {
  const application = await NestFactory.createApplicationContext(Application, { logger: ['error'] });
  const shipyard = application.get(Shipyard);
  await shipyard.launch('Maud', 'Gjøa');
  await shipyard.launch('Vega', 'x').catch(() => undefined);
  console.log(JSON.stringify(await shipyard.fleet()));
  await application.close();
}

void main();
