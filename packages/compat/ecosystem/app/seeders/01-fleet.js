module.exports = {
  async up(queryInterface) {
    await queryInterface.bulkInsert('harbours', [{ town: 'Risør' }]);
    await queryInterface.bulkInsert('boats', [
      { rig: 'ketch', harbour_id: 1 },
      { rig: 'sloop', harbour_id: 1 },
    ]);
  },
  down: (queryInterface) => queryInterface.bulkDelete('boats', null, {}),
};
