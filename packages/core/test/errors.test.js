const { expect } = require('chai');
const { errors } = require('../dist/internals');

const { AggregateError, ValidationError, ValidationErrorItem } = errors;

describe('error classes', () => {
  it('are named as Sequelize names them', () => {
    const unprefixed = new Set(['AggregateError', 'SequelizeScopeError']);
    for (const [name, ErrorClass] of Object.entries(errors).filter(([key]) => key.endsWith('Error'))) {
      const error = new ErrorClass(name === 'AggregateError' ? [] : new Error('cause'));
      expect(error).to.be.instanceOf(errors.BaseError);
      // Sequelize has no class for a failed check.
      const known = name === 'CheckConstraintError' ? 'DatabaseError' : name;
      expect(error.name).to.equal(unprefixed.has(name) ? name : `Sequelize${known}`);
    }
  });

  it("sum up a validation error's items, and find them by path", () => {
    const missing = new ValidationErrorItem(
      'a cannot be null',
      'notNull Violation',
      'a',
      null,
      null,
      'is_null',
    );
    const short = new ValidationErrorItem('too short', 'FUNCTION', 'b', 'x', null, null, 'Len');
    const error = new ValidationError(null, [missing, short]);
    expect(error.message).to.equal('notNull Violation: a cannot be null,\nFUNCTION: too short');
    expect(error.get('b')).to.deep.equal([short]);
    expect([missing.getValidatorKey(), short.getValidatorKey(false)]).to.deep.equal(['core.is_null', 'len']);
  });

  it('list the errors of an aggregate', () => {
    const error = new AggregateError([new Error('a'), new AggregateError([new Error('b\nc')])]);
    expect(String(error)).to.equal(
      'AggregateError of:\n  Error: a\n  AggregateError of:\n    Error: b\n    c\n',
    );
    expect(Array.from(error)).to.deep.equal(error.errors);
  });
});
