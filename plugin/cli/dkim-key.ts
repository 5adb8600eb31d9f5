import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { clauseOf, PagepostError, systemCodeOf } from '../base/error.js';
import { validate } from '../base/validate.js';
import { publicKeyText } from '../message/dkim.js';
import { dkimOptions } from '../message/options.js';
import { type CommandContext, type Define, DONE } from './command.js';

async function makeKey({
  args: [domain],
  flags: { selector, out },
  output,
}: CommandContext<{ selector: string; out: string }>): Promise<number> {
  const dkim = validate(dkimOptions, { domain, selector, privateKeyFile: resolve(out) }, 'bad-request');
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  try {
    writeFileSync(out, privateKey.export({ type: 'pkcs8', format: 'pem' }), { flag: 'wx', mode: 0o600 });
  } catch (error) {
    const why = systemCodeOf(error) === 'EEXIST' ? 'it exists, and a key is never overwritten' : clauseOf(error);
    throw new PagepostError('bad-file', `${out} cannot be written: ${why}.`, { cause: error });
  }
  const record = { name: `${selector}._domainkey.${domain}`, value: `v=DKIM1; k=rsa; p=${publicKeyText(privateKey)}` };
  await output.result({ dkim, record }, () => [
    `The private key is in ${out}. Add this DNS record:\n`,
    // One string in a TXT record holds at most 255 characters.
    `${record.name}. IN TXT ${record.value.replace(/.{1,255}/g, '"$&" ').trim()}`,
    `\nThen add this option:\n\n"dkim": ${JSON.stringify(dkim)}`,
  ]);
  return DONE;
}

export function addDkimKey(program: Command, define: Define): void {
  const command = program
    .command('dkim-key <domain>')
    .description('make a DKIM key, and print its DNS record')
    .option('--selector <name>', "the key's name in the DNS", 'pagepost')
    .option('--out <file>', 'where to write the private key', 'dkim.pem');
  define(command, makeKey);
}
