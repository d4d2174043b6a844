const { DataTypes, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { columnsOf, stored } = require('../support/rows');

chapter('getters and setters', () => {
  section('on an attribute', () => {
    setup(async ({ sequelize }) => {
      const Officer = sequelize.define('officer', {
        name: {
          type: DataTypes.STRING,
          allowNull: false,
          get() {
            return `${this.getDataValue('name')} (${this.getDataValue('rank')})`;
          },
        },
        rank: {
          type: DataTypes.STRING,
          allowNull: false,
          set(value) {
            this.setDataValue('rank', value.toUpperCase());
          },
        },
      });
      await sequelize.sync();
      return { Officer, officer: await Officer.create({ name: 'Ada', rank: 'first mate' }) };
    });

    test('the setter decides what is stored, and the getter does not', async ({ sequelize, officer }) => {
      expect([officer.get('name'), officer.name, officer.rank]).to.eql([
        'Ada (FIRST MATE)',
        'Ada (FIRST MATE)',
        'FIRST MATE',
      ]);
      expect(await stored(sequelize, 'officers', ['name', 'rank'])).to.eql([
        { name: 'Ada', rank: 'FIRST MATE' },
      ]);
    });

    test('the getter shapes JSON, and raw reads go round it', async ({ Officer, officer }) => {
      expect(officer.toJSON().name).to.equal('Ada (FIRST MATE)');
      expect([officer.get('name', { raw: true }), officer.getDataValue('name')]).to.eql(['Ada', 'Ada']);
      expect((await Officer.findOne({ raw: true })).name).to.equal('Ada');
    });

    test('the setter runs on every kind of write', async ({ sequelize, Officer, officer }) => {
      await officer.update({ rank: 'cook' });
      await Officer.bulkCreate([
        { name: 'Bo', rank: 'pilot' },
        { name: 'Cy', rank: 'x' },
      ]);
      await Officer.update({ rank: 'purser' }, { where: { name: 'Cy' } });
      expect(await stored(sequelize, 'officers', ['rank'])).to.eql([
        { rank: 'COOK' },
        { rank: 'PILOT' },
        { rank: 'PURSER' },
      ]);
    });

    test('the setter does not run on loading, or on a raw set', async ({ Officer, officer }) => {
      officer.setDataValue('rank', 'quiet');
      await officer.save();
      expect((await Officer.findOne()).rank).to.equal('quiet');
      expect(officer.set('rank', 'lower', { raw: true }).rank).to.equal('lower');
    });
  });

  section('in the options', () => {
    test('make a property that has no column', async ({ sequelize }) => {
      const Guest = sequelize.define(
        'guest',
        { given: DataTypes.STRING, family: DataTypes.STRING },
        {
          getterMethods: {
            fullName() {
              return `${this.given} ${this.family}`;
            },
          },
          setterMethods: {
            fullName(value) {
              const words = value.split(' ');
              this.setDataValue('family', words.pop());
              this.setDataValue('given', words.join(' '));
            },
          },
        },
      );
      await sequelize.sync();
      await Guest.create({ fullName: 'Mary Ann Evans' });
      expect(await stored(sequelize, 'guests', ['given', 'family'])).to.eql([
        { given: 'Mary Ann', family: 'Evans' },
      ]);

      const guest = await Guest.findOne();
      expect([guest.fullName, guest.get('fullName')]).to.eql(['Mary Ann Evans', 'Mary Ann Evans']);
      guest.fullName = 'George Eliot';
      await guest.save();
      expect(await stored(sequelize, 'guests', ['given', 'family'])).to.eql([
        { given: 'George', family: 'Eliot' },
      ]);
    });

    test('give way to those of the attribute', ({ sequelize }) => {
      const setter = (source) =>
        function () {
          this.setDataValue('note', source);
        };
      const Guest = sequelize.define(
        'guest',
        { note: { type: DataTypes.STRING, get: () => 'attribute', set: setter('attribute') } },
        { getterMethods: { note: () => 'options' }, setterMethods: { note: setter('options') } },
      );
      const guest = Guest.build({ note: 'x' });
      expect([guest.note, guest.getDataValue('note')]).to.eql(['attribute', 'attribute']);
    });
  });

  section('virtual attributes', () => {
    setup(async ({ sequelize }) => {
      const Account = sequelize.define(
        'account',
        {
          digest: DataTypes.STRING,
          secret: {
            type: DataTypes.VIRTUAL,
            validate: { len: [4, 20] },
            set(value) {
              this.setDataValue('secret', value);
              this.setDataValue('digest', [...value].reverse().join(''));
            },
          },
          size: {
            type: new DataTypes.VIRTUAL(DataTypes.INTEGER, ['digest']),
            get() {
              return this.get('digest').length;
            },
          },
        },
        { timestamps: false },
      );
      await sequelize.sync();
      return { Account };
    });

    test('are validated and not stored', async ({ sequelize, Account }) => {
      await rejection(Account.create({ secret: 'abc' }), ValidationError, /secret/);
      await Account.create({ secret: 'abcd' });
      expect(await columnsOf(sequelize, 'accounts')).to.eql(['digest', 'id']);
      expect((await Account.findOne()).toJSON()).to.eql({ id: 1, digest: 'dcba', size: 4 });
    });

    test('store what their setter changes, on update too', async ({ sequelize, Account }) => {
      await (await Account.create({ secret: 'abcd' })).update({ secret: 'wxyz' });
      expect(await stored(sequelize, 'accounts', ['digest'])).to.eql([{ digest: 'zyxw' }]);
      await Account.update({ secret: '1234' }, { where: {} });
      expect(await stored(sequelize, 'accounts', ['digest'])).to.eql([{ digest: '4321' }]);
    });

    test('select the attributes that they are computed from', async ({ Account }) => {
      await Account.create({ secret: 'abcde' });
      expect((await Account.findOne({ attributes: ['size'] })).size).to.equal(5);
    });
  });
});
