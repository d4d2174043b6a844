import Sequelize, { DataTypes, ValidationError } from '@rowan-orm/core';
import postgres from '@rowan-orm/postgres';
import { expect, test } from 'vitest';
import answer from './answer.json';
import job from './job.js';

const rowan = { Sequelize, DataTypes, ValidationError };

test('a dialect by name', async () => expect(await job(rowan)).toEqual(answer));
test('a dialect as a value', async () => expect(await job(rowan, { dialect: postgres })).toEqual(answer));
