// Babelfish words its errors as PostgreSQL does, so SQL Server's own wording is tested here.
const { expect } = require('chai');
const { describeError, principalError } = require('../dist/driver/errors');

const refusal = (number, message = '') => describeError(Object.assign(new Error(message), { number }));

describe('errors', () => {
  it('reads a duplicate in a constraint', () => {
    const message =
      "Violation of UNIQUE KEY constraint 'one_seat'. Cannot insert duplicate key in object 'dbo.tickets'. The duplicate key value is (B, 12 (aisle)).";
    expect(refusal(2627, message)).to.eql({
      kind: 'unique',
      constraint: 'one_seat',
      table: 'tickets',
      joinedValues: { text: 'B, 12 (aisle)', separator: ', ' },
    });
  });

  it('reads a duplicate in an index', () => {
    const message =
      "Cannot insert duplicate key row in object 'sales.tickets' with unique index 'tickets_code'. The duplicate key value is (x).";
    expect(refusal(2601, message)).to.include({
      kind: 'unique',
      constraint: 'tickets_code',
      table: 'tickets',
    });
  });

  it("tries again after Azure's refusals, but not after a failover that may have stored the write", () => {
    for (const number of [10928, 40501, 49918])
      expect(refusal(number)).to.eql({ kind: 'other', retryable: true });
    for (const number of [40197, 40613])
      expect(refusal(number)).to.eql({ kind: 'connectionLost', retryable: false });
  });

  it('knows a duplicate by its number in any language', () => {
    expect(refusal(2627, 'Verletzung der Einschränkung')).to.include({ kind: 'unique' });
  });

  it('tells the two sides of a foreign key from a check', () => {
    const conflict = (statement, kind) =>
      refusal(
        547,
        `The ${statement} statement conflicted with the ${kind} constraint "rule". The conflict occurred in database "shop", table "dbo.shows", column 'id'.`,
      );
    const key = { kind: 'foreignKey', constraint: 'rule', table: 'shows', columns: ['id'] };
    expect(conflict('INSERT', 'FOREIGN KEY')).to.eql({ ...key, reltype: 'child' });
    expect(conflict('DELETE', 'SAME TABLE REFERENCE')).to.eql({ ...key, reltype: 'parent' });
    expect(conflict('UPDATE', 'CHECK')).to.eql({ kind: 'check', constraint: 'rule', table: 'shows' });
  });

  it('marks a deadlock and a snapshot conflict as worth another try', () => {
    expect([1205, 3960, 208].map((number) => refusal(number).retryable)).to.eql([true, true, false]);
  });

  it('knows a lock timeout, a read-only database and a killed session', () => {
    expect([1222, 3906, 596].map((number) => refusal(number).kind)).to.eql([
      'timeout',
      'readOnly',
      'connectionLost',
    ]);
  });

  it('reports the first of several errors, and keeps the rest', () => {
    const first = Object.assign(new Error("'gone' is not a constraint."), { number: 3728 });
    const second = new Error('Could not drop constraint. See previous errors.');
    const error = principalError(new AggregateError([first, second]));
    expect(describeError(error)).to.eql({ kind: 'unknownConstraint', constraint: 'gone' });
    expect(error.errors).to.eql([second]);
  });
});
