const { expect } = require('chai');
const {
  DataTypes,
  errors: { ValidationError },
  isComputedDefault,
  normalizeDataType,
  resolveDefault,
  typeOfValue,
} = require('../dist/internals');

const { ARRAY, BIGINT, BLOB, BOOLEAN, CHAR, DATE, DATEONLY, DECIMAL, DOUBLE, ENUM, FLOAT, GEOMETRY } =
  DataTypes;
const { INTEGER, NOW, RANGE, REAL, STRING, TEXT, UUID, UUIDV1, UUIDV4, VIRTUAL } = DataTypes;

describe('data types', () => {
  for (const [type, sql] of [
    [STRING, 'VARCHAR(255)'],
    [STRING(1234), 'VARCHAR(1234)'],
    [STRING.BINARY, 'VARCHAR(255) BINARY'],
    [new STRING({ length: 9, binary: true }), 'VARCHAR(9) BINARY'],
    [CHAR(2).BINARY, 'CHAR(2) BINARY'],
    [TEXT('tiny'), 'TINYTEXT'],
    [BLOB({ length: 'long' }), 'LONGBLOB'],
    [BIGINT(11), 'BIGINT(11)'],
    [INTEGER.UNSIGNED, 'INTEGER UNSIGNED'],
    [INTEGER(11).ZEROFILL, 'INTEGER(11) ZEROFILL'],
    [INTEGER(11).ZEROFILL.UNSIGNED, 'INTEGER(11) UNSIGNED ZEROFILL'],
    [BIGINT(11).UNSIGNED.ZEROFILL, 'BIGINT(11) UNSIGNED ZEROFILL'],
    [FLOAT(11, 12).UNSIGNED, 'FLOAT(11,12) UNSIGNED'],
    [REAL(11), 'REAL(11)'],
    [DOUBLE(11, 12), 'DOUBLE PRECISION(11,12)'],
    [DECIMAL(10, 2), 'DECIMAL(10,2)'],
    [DECIMAL({ precision: 4 }), 'DECIMAL(4)'],
    [BOOLEAN, 'TINYINT(1)'],
    [ARRAY({ type: ARRAY(TEXT) }), 'TEXT[][]'],
    [ARRAY('ltree'), 'ltree[]'],
  ]) {
    it(`prints ${sql}`, () => expect(`${normalizeDataType(type)}`).to.equal(sql));
  }

  it('has the same key and class whether bare, called or constructed', () => {
    for (const Type of Object.values(DataTypes)) {
      const args = Type === ARRAY ? [TEXT] : [];
      for (const type of [Type(...args), new Type(...args)]) {
        expect(type).to.be.instanceOf(Type).and.instanceOf(DataTypes.ABSTRACT);
        expect(type.key).to.equal(Type.key);
      }
    }
  });

  it('leaves a type alone when a modifier is asked of it', () => {
    const plain = INTEGER(11);
    expect(plain.UNSIGNED.options).to.deep.equal({ length: 11, unsigned: true });
    expect(plain.options).to.deep.equal({ length: 11 });
  });

  it('takes labels and inner types in each form', () => {
    for (const type of [ENUM('a', 'b'), ENUM(['a', 'b']), ENUM({ values: ['a', 'b'] })]) {
      expect(type.values).to.deep.equal(['a', 'b']);
    }
    expect([RANGE(), RANGE(DATE), RANGE({ subtype: BIGINT })].map((type) => type.subtype.key)).to.deep.equal([
      'INTEGER',
      'DATE',
      'BIGINT',
    ]);
    expect(VIRTUAL(BOOLEAN, ['age'])).to.deep.include({ returnType: BOOLEAN(), fields: ['age'] });
  });

  it('lets nothing but a size or a shape into the SQL', () => {
    expect(() => STRING('1); --')).to.throw(/length of STRING must be a whole number/);
    expect(() => DECIMAL(10, '2) x')).to.throw(/scale of DECIMAL/);
    expect(() => GEOMETRY('POINT) x')).to.throw(/shape of GEOMETRY/);
    expect(() => GEOMETRY('POINT', '1 x')).to.throw(/SRID/);
  });

  it('can each be called with {}, which is how sequelize-typescript recognises one', () => {
    for (const [name, Type] of Object.entries(DataTypes))
      expect(Type({}), name).to.be.instanceOf(DataTypes.ABSTRACT).and.have.property('key', Type.key);
    expect(DataTypes.VIRTUAL({}).returnType).to.equal(undefined);
    expect(DataTypes.ENUM({}).values).to.deep.equal([]);
  });

  it('refuses to use an ARRAY that was called with {}', () => {
    expect(() => normalizeDataType(ARRAY({}))).to.throw(/ARRAY is missing type definition/);
    expect(() => ARRAY(ARRAY({}))).to.throw(/ARRAY is missing type definition/);
    expect(() => ARRAY({}).toSql()).to.throw(/ARRAY is missing type definition/);
  });

  it('says what is missing from a type', () => {
    expect(() => normalizeDataType(undefined)).to.throw(/data type.*undefined/);
    expect(() => normalizeDataType(ARRAY)).to.throw(/ARRAY is missing type definition/);
  });

  for (const [type, valid, invalid, message] of [
    [STRING(), 12, true, 'true is not a valid string'],
    [TEXT(), '', 12, '12 is not a valid string'],
    [INTEGER(), '-12', 1.5, '1.5 is not a valid integer'],
    [BIGINT(), 2n ** 62n, [1], '[1] is not a valid bigint'],
    [DOUBLE(), -Infinity, 'many', '"many" is not a valid double precision'],
    [DECIMAL(), '1e3', '', '"" is not a valid decimal'],
    [BOOLEAN(), '0', 2, '2 is not a valid boolean'],
    [DATE(), '2024-02-29', '2023-02-29', '"2023-02-29" is not a valid date'],
    [UUID(), '00000000-0000-0000-0000-000000000000', 'x', '"x" is not a valid uuid'],
    [BLOB(), Buffer.alloc(1), 1, '1 is not a valid blob'],
    [ENUM('a'), 'a', 'b', '"b" is not a valid choice in ["a"]'],
    [RANGE(), [], [1], 'A range must be an array with two elements'],
    [DataTypes.INET(), '::1', '1.2.3', '"1.2.3" is not a valid INET'],
    [DataTypes.CIDR(), '10.0.0.0/8', '10.0.0.0/99', '"10.0.0.0/99" is not a valid CIDR'],
    [DataTypes.MACADDR(), '08:00:2b:01:02:03', '08', '"08" is not a valid MACADDR'],
  ]) {
    it(`validates ${type.key}`, () => {
      expect(type.validate(valid)).to.equal(true);
      expect(() => type.validate(invalid)).to.throw(ValidationError, message);
    });
  }

  it("takes a day in the stated zone, or in a date library object's own", () => {
    const late = new Date('2024-03-09T23:30:00Z');
    expect(DATEONLY().sanitize(late)).to.equal('2024-03-09');
    expect(DATEONLY().sanitize(late, { timezone: '+02:00' })).to.equal('2024-03-10');
    expect(DATEONLY().sanitize({ toDate: () => late, utcOffset: () => 60 })).to.equal('2024-03-10');
    expect(DATEONLY().sanitize('2024-03-09 23:30', { timezone: '+02:00' })).to.equal('2024-03-09');
  });

  it('compares ranges by their bounds, however they are written', () => {
    const closed = Object.assign([1, 5], { inclusive: true });
    expect(RANGE().areEqual(closed, [1, { value: 5, inclusive: true }])).to.equal(true);
    expect(RANGE().areEqual(closed, [1, 5])).to.equal(false);
  });

  it('gives each row a default of its own', () => {
    const shared = { tags: ['a'], since: new Date(0) };
    const copy = resolveDefault(shared);
    expect(copy).to.deep.equal(shared);
    expect([copy.tags === shared.tags, copy.since === shared.since]).to.deep.equal([false, false]);
    expect(resolveDefault(UUIDV1)[14]).to.equal('1');
    expect(resolveDefault(UUIDV4())[14]).to.equal('4');
    expect(resolveDefault(() => NOW())).to.be.instanceOf(Date);
    expect([NOW, UUIDV4(), () => 1, 1, {}].map(isComputedDefault)).to.deep.equal([
      true,
      true,
      true,
      false,
      false,
    ]);
  });

  it('finds the type of a value', () => {
    const values = [
      'a',
      1,
      2 ** 40,
      0.5,
      1n,
      true,
      new Date(),
      Buffer.alloc(0),
      [null, 1, 2 ** 40],
      {},
      null,
    ];
    expect(values.map((value) => typeOfValue(value)?.toSql())).to.deep.equal([
      ...[
        'TEXT',
        'INTEGER',
        'BIGINT',
        'DOUBLE PRECISION',
        'BIGINT',
        'TINYINT(1)',
        'DATETIME',
        'BLOB',
        'BIGINT[]',
      ],
      ...[undefined, undefined],
    ]);
  });
});
