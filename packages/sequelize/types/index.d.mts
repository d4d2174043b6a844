import Sequelize from './index.js';

export * from './index.js';
export default Sequelize;
