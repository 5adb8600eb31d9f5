import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf, lacking } from './scratch.js';

export const NO_OPENSSL = lacking('openssl');

export const openssl = (args, input) => execFileSync('openssl', args, { input, stdio: 'pipe', maxBuffer: 100_000_000 });

/** A self-signed certificate for an email address, or else for 127.0.0.1. */
export function identity(email, passphrase) {
  const dir = folderOf();
  const [certificateFile, privateKeyFile] = [join(dir, 'certificate.pem'), join(dir, 'key.pem')];
  const locking = passphrase ? ['-passout', `pass:${passphrase}`] : ['-nodes'];
  const name = `subjectAltName=${email ? `email:${email}` : 'IP:127.0.0.1'}`;
  openssl([
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-days',
    '2',
    '-subj',
    '/CN=Test',
    '-addext',
    name,
    '-out',
    certificateFile,
    '-keyout',
    privateKeyFile,
    ...locking,
  ]);
  return { certificateFile, privateKeyFile, cert: readFileSync(certificateFile), key: readFileSync(privateKeyFile) };
}
