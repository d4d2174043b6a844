module.exports = {
  async up(queryInterface, Sequelize) {
    await queryInterface.createTable('harbours', {
      id: { type: Sequelize.INTEGER, primaryKey: true, autoIncrement: true },
      town: { type: Sequelize.STRING(40), allowNull: false, unique: true },
    });
    await queryInterface.createTable('boats', {
      id: { type: Sequelize.INTEGER, primaryKey: true, autoIncrement: true },
      rig: { type: Sequelize.ENUM('sloop', 'ketch'), defaultValue: 'sloop' },
      harbour_id: { type: Sequelize.INTEGER, references: { model: 'harbours', key: 'id' } },
    });
    await queryInterface.addIndex('boats', ['rig']);
  },
  async down(queryInterface) {
    await queryInterface.dropTable('boats');
    await queryInterface.dropTable('harbours');
  },
};
