/**
 * All that may differ between Sequelize and the drop-in. Each is given a step as both ran it. After such a write the
 * two databases may hold different rows, so the rest of the program is not compared.
 */
const ALLOWED = {
  'Sequelize writes SQL that the database rejects, or fails inside itself': (theirs) =>
    ['SequelizeDatabaseError', 'TypeError'].includes(theirs.error?.name),
};

module.exports = { ALLOWED };
