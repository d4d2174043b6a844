/** Every contender has ten connections, and keeps them while the others take their turns. */
const POOL = { max: 10, idleTimeoutMillis: 3_600_000 };

module.exports = { POOL };
