// The service and the `rowan` command both read this file.
export default { url: process.env.DATABASE_URL || 'sqlite:tracker.sqlite' };
