// Uses a model's schemas through Hono, tRPC and Fastify. It needs the npm registry: run `npm run test:ecosystem`.
import { expect } from 'chai';
import { Application } from '../../../scripts/packaging/application.mjs';
import { tarball } from '../../../scripts/packaging/tarballs.mjs';

describe("a model's schemas in web frameworks", function () {
  this.timeout(600_000);
  let app;
  const answersTo = (...bodies) => app.answerOf('serve.js', JSON.stringify(bodies));
  const fromEach = (answer) => ({ hono: answer, trpc: answer, fastify: answer });

  before(() => {
    app = new Application('packages/core/ecosystem/frameworks');
    app.install(tarball('core'), tarball('sqlite'));
    app.node('node_modules/typescript/bin/tsc');
  });

  it('let valid values through as they are, and keep an omitted attribute out of the answer', () => {
    const bodies = [
      { title: 'Oban', kind: 'sea', seats: 0, fare: '12.50', leavesAt: '2030-01-31T09:00:00.000Z' },
      { title: '', kind: null, seats: null, fare: null, leavesAt: null },
    ];
    expect(answersTo(...bodies)).to.eql(bodies.map(fromEach));
  });

  it('refuse each kind of fault', () => {
    const faults = [
      { title: 'far too long' },
      { kind: 'air' },
      { seats: -1 },
      { fare: 'x' },
      { leavesAt: 'soon' },
      { secret: 'mine' },
    ];
    const bodies = [{}, ...faults.map((fault) => ({ title: 'Oban', ...fault }))];
    expect(answersTo(...bodies)).to.eql(bodies.map(() => fromEach(400)));
  });
});
