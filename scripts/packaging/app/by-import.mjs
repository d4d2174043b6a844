import * as rowan from '@rowan-orm/core';
import postgres from '@rowan-orm/postgres';
import job from './job.js';

// A spread copy works only if the default export is the dialect itself, and not its module.
job(rowan, { dialect: { ...postgres, title: postgres.title.toUpperCase() } }).then((answer) =>
  console.log(JSON.stringify(answer)),
);
