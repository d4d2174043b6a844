import {
  applicationLibrary,
  type Connection,
  type ConnectionConfig,
  type Driver,
} from '@rowan-orm/core/dialect';
import type * as Tedious from 'tedious';
import { tediousConfig } from './config';
import { type Library, MssqlConnection } from './connection';
import { describeError, principalError, type TediousError } from './errors';
import { createBinder } from './parameters';
import { insistOnTls } from './tls';

/** No older one has been tried. Keep these as in package.json. */
const VERSIONS = { oldest: '19.2.2', newestMajor: 19 };

function loadLibrary(chosen: unknown): Library {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, and Jest has no import()
  const tedious = (chosen ?? applicationLibrary('tedious', VERSIONS) ?? require('tedious')) as typeof Tedious;
  return { tedious, bind: createBinder(tedious.TYPES) };
}

/** tedious calls every failure of a socket ESOCKET. Core tells them apart by Node's own code. */
function connectFailure(error: TediousError): Error {
  const cause = error.cause as TediousError | undefined;
  const code = (cause?.errors?.[0] ?? cause)?.code;
  return error.code === 'ESOCKET' && code ? Object.assign(error, { code }) : principalError(error);
}

export class TediousDriver implements Driver {
  readonly describeError = describeError;
  private library: Library | undefined;

  async connect(config: ConnectionConfig): Promise<Connection> {
    const library = (this.library ??= loadLibrary(config.dialectModule));
    const settings = tediousConfig(config);
    const native = new library.tedious.Connection(settings);
    const { encrypt, trustServerCertificate } = settings.options!;
    if (encrypt === true || (encrypt === undefined && !trustServerCertificate)) insistOnTls(native);
    const connection = new MssqlConnection(native, library);
    try {
      await new Promise<void>((resolve, reject) => {
        native.connect((error) => (error ? reject(connectFailure(error)) : resolve()));
      });
      // A server can be set to leave counts out, and optimistic locking depends on them.
      await connection.query({ sql: 'SET NOCOUNT OFF;', parameters: [], reusable: false, origin: 'session' });
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }
}
