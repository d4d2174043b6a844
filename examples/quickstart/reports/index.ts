import type { Sequelize } from '@rowan-orm/core';
import { aggregates } from './club/aggregates';
import { basics } from './club/basics';
import { dates } from './club/dates';
import { joins } from './club/joins';
import { defineClub, fillClub } from './club/models';
import { recursion } from './club/recursion';
import { text } from './club/text';
import { catalogue } from './shop/catalogue';
import { defineShop, fillShop } from './shop/models';
import { sales } from './shop/sales';

/** Models, their rows, and the questions about them by title. */
interface Subject<Models> {
  define(sequelize: Sequelize): Models;
  fill(models: Models): Promise<void>;
  questions: Record<string, (models: Models) => Promise<object[]>>;
}

const subject = <Models>(parts: Subject<Models>) => parts;

export const subjects = {
  club: subject({
    define: defineClub,
    fill: fillClub,
    questions: { ...basics, ...joins, ...aggregates, ...recursion, ...dates, ...text },
  }),
  shop: subject({ define: defineShop, fill: fillShop, questions: { ...sales, ...catalogue } }),
};
