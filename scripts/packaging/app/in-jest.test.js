/* global expect */
const rowan = require('@rowan-orm/core');
const answer = require('./answer.json');
const job = require('./job.js');

test('the job', async () => expect(await job(rowan)).toEqual(answer));
