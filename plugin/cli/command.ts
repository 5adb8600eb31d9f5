import { type Command, InvalidArgumentError } from 'commander';
import type { App } from '../app/index.js';
import type { Config } from './config.js';
import type { Output } from './output.js';

/** The exit statuses. */
export const DONE = 0;
export const SOME_FAILED = 1;
export const BAD_INPUT = 2;

/** What a command is given to work with. */
export interface CommandContext<Flags> {
  args: string[];
  flags: Flags;
  config: Config;
  output: Output;
  /** Opens Pagepost with the configured options. It is closed when the command ends. */
  open(changes?: object): Promise<App>;
  /** Takes over SIGINT and SIGTERM, and resolves at the first. A second one ends the process at once. */
  interrupted(): Promise<void>;
}

/** Gives a command the common flags and its action, which returns the exit status. */
export type Define = <Flags>(command: Command, action: (run: CommandContext<Flags>) => Promise<number>) => void;

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that someone might repeat, and whose earlier value must not be dropped in silence. */
export function single(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('It can be given only once.');
  return value;
}
