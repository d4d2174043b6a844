const { SequelizeInstrumentation } = require('@opentelemetry/instrumentation-sequelize');
const {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} = require('@opentelemetry/sdk-trace-node');

const exporter = new InMemorySpanExporter();
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
provider.register();
new SequelizeInstrumentation().setTracerProvider(provider);

const { DataTypes, Sequelize } = require('sequelize');
const { ConnectionManager } = require('sequelize/lib/dialects/abstract/connection-manager.js');

async function main() {
  const sequelize = new Sequelize(process.env.DATABASE_URL, { logging: false });
  const Tide = sequelize.define('tide', { height: DataTypes.INTEGER });
  await sequelize.sync();
  exporter.reset();
  await Tide.create({ height: 3 });
  await Tide.findAll();
  await sequelize.query('SELECT 1');
  await provider.forceFlush();
  const spans = exporter
    .getFinishedSpans()
    .map(({ name, attributes }) => ({ name, values: Object.values(attributes) }));
  console.log(
    JSON.stringify({ spans, patched: ConnectionManager.prototype.getConnection.__wrapped === true }),
  );
  await sequelize.close();
}

main();
