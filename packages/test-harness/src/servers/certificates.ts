import { chmodSync, chownSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './clean-up';
import { runProgram, unprivilegedUser } from './programs';

/** The paths of a throwaway certificate authority's files. */
export interface Certificates {
  readonly ca: string;
  /** An authority that has signed nothing. */
  readonly otherCa: string;
  /** It names the address 127.0.0.1 and not the host `localhost`, so that one server can be reached by a wrong name. */
  readonly serverCert: string;
  readonly serverKey: string;
  readonly clientCert: string;
  readonly clientKey: string;
  remove(): void;
}

/** Makes certificates that last a day, with the program `openssl`, for testing TLS against local servers. */
export async function makeCertificates(): Promise<Certificates> {
  const folder = temporaryFolder('certificates');
  const path = (name: string): string => join(folder.path, name);
  const make = (name: string, ...more: string[]): Promise<string> => {
    const files = ['-keyout', path(`${name}.key`), '-out', path(`${name}.pem`), '-subj', `/CN=rowan-${name}`];
    const args = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '1', ...files, ...more];
    return runProgram({ command: 'openssl', args });
  };
  const signed = ['-CA', path('ca.pem'), '-CAkey', path('ca.key'), '-addext', 'basicConstraints=CA:FALSE'];
  await Promise.all([make('ca'), make('other-ca')]);
  await Promise.all([
    make('server', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1'),
    make('client', ...signed),
  ]);

  // PostgreSQL takes only a key that is its own user's alone.
  const owner = unprivilegedUser();
  chmodSync(path('server.key'), 0o600);
  for (const name of owner ? ['.', ...readdirSync(folder.path)] : [])
    chownSync(path(name), owner!.uid, owner!.gid);
  return {
    ca: path('ca.pem'),
    otherCa: path('other-ca.pem'),
    serverCert: path('server.pem'),
    serverKey: path('server.key'),
    clientCert: path('client.pem'),
    clientKey: path('client.key'),
    remove: () => folder.remove(),
  };
}
