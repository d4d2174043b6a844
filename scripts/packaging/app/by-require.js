const job = require('./job.js');

job(require(process.argv[2] ?? '@rowan-orm/core')).then((answer) => console.log(JSON.stringify(answer)));
