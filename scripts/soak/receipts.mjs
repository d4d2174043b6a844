// Statements outside any transaction, which are the ones that share a connection under the option pipeline.
import assert from 'node:assert/strict';

const [REFUSED, ACKNOWLEDGED, UNKNOWN] = [0, 1, 2];

export function defineReceipts({ BaseError, DataTypes }, sequelize, mostIds) {
  const Receipt = sequelize.define(
    'receipt',
    { transfer: DataTypes.INTEGER },
    { timestamps: false, indexes: [{ fields: ['transfer'] }] },
  );
  const outcomes = new Uint8Array(mostIds);

  return {
    async writeAndRead(transfer) {
      try {
        await Receipt.create({ transfer });
        outcomes[transfer] = ACKNOWLEDGED;
        const found = await Receipt.findAll({ where: { transfer }, raw: true });
        assert.deepEqual(
          found.map((row) => row.transfer),
          [transfer],
          `Receipt ${transfer} was not read back.`,
        );
      } catch (error) {
        if (!(error instanceof BaseError)) throw error;
        if (error.outcomeUnknown) outcomes[transfer] = UNKNOWN;
      }
    },

    async audit() {
      const stored = new Set();
      for await (const { transfer } of Receipt.stream({ raw: true })) {
        assert.notEqual(outcomes[transfer], REFUSED, `Receipt ${transfer} was refused, yet it is stored.`);
        assert(!stored.has(transfer), `Receipt ${transfer} is stored twice.`);
        stored.add(transfer);
      }
      outcomes.forEach((outcome, id) =>
        assert(outcome !== ACKNOWLEDGED || stored.has(id), `Receipt ${id} was acknowledged and lost.`),
      );
      const unknown = outcomes.filter((outcome) => outcome === UNKNOWN).length;
      return `${stored.size} receipts stored once each outside transactions; ${unknown} were of unknown outcome`;
    },
  };
}
