// Rows that all tenants share, and their links to rows that belong to one.
const { DataTypes, Op } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { TENANT } = require('./support/tracker');

const { INTEGER } = DataTypes;
const OUTSIDE = { code: 'ROWAN_OUTSIDE_FILTER' };
const LIFTED = { filters: false };

/** The user 1 is in the projects 11 and 21, and not in 12 and 22. A project's id starts with its tenant's. */
async function defineMembers(sequelize, filters = {}) {
  const id = () => ({ type: INTEGER, primaryKey: true });
  const define = (name, attributes, own) =>
    sequelize.define(name, { orgId: INTEGER, ...attributes }, { timestamps: false, filters: own });
  const User = define('user', { id: id() }, filters.user);
  const Project = define('project', { id: id() }, TENANT);
  const Member = define('member', { rank: INTEGER }, filters.member);
  User.belongsToMany(Project, { through: Member });
  Project.belongsToMany(User, { through: Member });
  await sequelize.sync();
  const orgOf = (projectId) => Math.floor(projectId / 10);
  const user = await User.create({ id: 1, orgId: 1 }, LIFTED);
  await Project.bulkCreate(
    [11, 12, 21, 22].map((each) => ({ id: each, orgId: orgOf(each) })),
    LIFTED,
  );
  await Member.bulkCreate(
    [11, 21].map((projectId) => ({ userId: 1, projectId, orgId: orgOf(projectId), rank: 0 })),
    LIFTED,
  );
  const links = async () =>
    (await Member.findAll({ ...LIFTED, order: ['projectId'] })).map(({ projectId }) => projectId);
  return { User, Project, Member, user, links };
}

chapter('filters and shared rows', () => {
  setup(({ sequelize }) => ({ as: (orgId, work) => sequelize.withContext({ orgId }, work) }));

  section('with a join table that has no filters', () => {
    setup(({ sequelize }) => defineMembers(sequelize));

    test("keep the links to another tenant's rows through set and remove", async ({ user, links, as }) => {
      await as(1, () => user.setProjects([12]));
      expect(await links()).to.eql([12, 21]);
      expect(await as(1, () => user.removeProjects(['12', 21]))).to.equal(1);
      expect(await links()).to.eql([21]);
      await rejection(user.setProjects([]), { code: 'ROWAN_MISSING_CONTEXT' });
      await user.setProjects([22], LIFTED);
      expect(await links()).to.eql([22]);
    });

    test("refuse to link another tenant's row, or to edit its link", async ({ Member, user, links, as }) => {
      await as(1, async () => {
        await rejection(user.addProjects([12, 22]), OUTSIDE, /names no project within the filters/);
        await rejection(user.setProjects([22]), OUTSIDE);
        await rejection(user.addProject(21, { through: { rank: 9 } }), OUTSIDE);
        await user.createProject({ id: 13 });
      });
      expect(await links()).to.eql([11, 13, 21]);
      expect(await Member.max('rank')).to.equal(0);
    });
  });

  test('cost no lookup where the join table has the filter', async ({ sequelize, record, as }) => {
    const { user, links } = await defineMembers(sequelize, { member: TENANT });
    const sent = await record(() => as(1, () => user.setProjects([12])));
    expect(sent.filter((each) => /FROM \W?projects/.test(each))).to.eql([]);
    expect(await links()).to.eql([12, 21]);
  });

  const upTo = { tenant: ({ orgId }) => ({ orgId: { [Op.lte]: orgId } }) };
  for (const [title, filters] of [
    ["that another tenant's link still holds", { member: TENANT }],
    ['whose link only a comparison hides', { member: upTo, user: upTo }],
  ]) {
    test(`make no orphan of a row ${title}`, async ({ sequelize, as }) => {
      const { User, Project, links } = await defineMembers(sequelize, filters);
      const include = { association: 'users', orphans: 'destroy' };
      await as(1, () => Project.saveGraph({ id: 11, users: [] }, { include }));
      expect([await User.count(LIFTED), await links()]).to.eql([1, [21]]);
      await as(2, () => Project.saveGraph({ id: 21, users: [] }, { include }));
      expect([await User.count(LIFTED), await links()]).to.eql([0, []]);
    });
  }
});
