import type { Command } from 'commander';
import { THE_OPERATOR } from '../app/access.js';
import { type Define, DONE } from './command.js';

export function addPerson(program: Command, define: Define): void {
  const group = program.command('person').description('show or erase all that is held about one address');
  define(
    group.command('export <address>').description('print it as JSON'),
    async ({ args: [email = ''], open, output }) => {
      const person = await (await open()).exportPerson(THE_OPERATOR, email);
      await output.result(person, () => [JSON.stringify(person, null, 2)]);
      return DONE;
    },
  );
  define(
    group.command('erase <address>').description('erase it for good; counts and opt-outs stay'),
    async ({ args: [email = ''], open, output }) => {
      const erasure = await (await open()).erasePerson(THE_OPERATOR, email);
      const { suppressions, ...places } = erasure;
      const counts = Object.entries(places).map(([kind, count]) => `${kind} ${count}`);
      await output.result(erasure, () => [
        `Erased from: ${counts.join(', ')}. Suppressions that go on working: ${suppressions}.`,
      ]);
      return DONE;
    },
  );
}
