const { expect } = require('chai');
const { migration, tableMigration, TestProject } = require('./support/project');

const config = (more) => ({
  'config/config.json': { development: { dialect: 'sqlite', storage: 'data.db', ...more } },
});
const FIRST = { ...config(), 'migrations/1-first.js': tableMigration('first') };

const ownConnection = (args) =>
  migration(`await q.createTable('first', { n: 'INTEGER' });
    const own = new Sequelize(${args});
    await own.query('CREATE TABLE own (n INTEGER)', { logging: false }).finally(() => own.close());`);

// Each has the files of the project, the arguments, and a part of the message.
const MISTAKES = {
  'a config that cannot be loaded': [{ 'config/config.js': 'syntax error' }, 'migrate', 'Cannot load'],
  'a config that is no object': [
    { 'config/config.js': 'module.exports = 7;' },
    'migrate',
    'object of settings',
  ],
  'a config that is not there': [{}, 'migrate --config gone.json', 'Check the path given as --config'],
  'a config without a dialect': [config({ dialect: undefined }), 'migrate', 'neither a url nor a dialect'],
  'an unknown place for the history': [
    { ...FIRST, ...config({ migrationStorage: 'redis' }) },
    'migrate',
    'cannot be "redis"',
  ],
  'a migration in two languages': [{ ...FIRST, 'migrations/1-first.ts': '' }, 'migrate', 'would run twice'],
  'a migration without up': [
    { ...config(), 'migrations/1-first.js': 'module.exports = {};' },
    'migrate',
    'exports no function "up"',
  ],
  'a step that is no number': [FIRST, 'migrate undo --steps some', 'Give a whole number'],
  'undoing what was not applied': [FIRST, 'migrate undo 1-first.js', 'has not been applied'],
  'a folder without models': [
    { ...config(), 'models/index.js': 'module.exports = {};' },
    'diagram',
    'defines no models',
  ],
};

describe('a mistake in a project', function () {
  this.timeout(60_000);

  for (const [title, [files, args, message]] of Object.entries(MISTAKES)) {
    it(`is named: ${title}`, async () => {
      expect(await new TestProject(files).fail(2, ...args.split(' '))).to.include(message);
    });
  }

  it('is named: a model that cannot be defined', async () => {
    const model = "module.exports = (sequelize) => sequelize.define('bee', { name: {} });";
    const project = new TestProject({ ...config(), 'models/bee.js': model });
    expect(await project.fail(1, 'diagram')).to.match(/Cannot define the models of .*bee\.js/);
  });

  for (const file of ['data.db', 'another.db']) {
    it(`stops a dry run before a migration’s own connection writes to ${file}`, async () => {
      const project = new TestProject({
        ...config(),
        'migrations/1-own.js': ownConnection(`'sqlite:${file}'`),
      });
      expect(await project.fail(1, 'migrate', '--dry-run')).to.include('a Sequelize instance of its own');
      expect(project.has(file) ? project.read(file) : '').to.equal('');
    });
  }

  it('does not leave a migration’s own connection waiting, though it gives the file a name', async () => {
    const named = "'main', 'me', '', { dialect: 'sqlite', storage: 'data.db' }";
    const project = new TestProject({ ...config(), 'migrations/1-own.js': ownConnection(named) });
    expect(await project.succeed('migrate')).to.include('Applied 1 migration');
  });
});
