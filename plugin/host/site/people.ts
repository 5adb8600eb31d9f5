import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import type { Host, Reader } from '../host.js';
import { type Row, readRows, toRow } from '../sql.js';
import type { SiteSettings } from './options.js';

/** The parts of a host that come from the options `groups` and `records`. */
export function peopleIn(settings: SiteSettings): Partial<Host> {
  async function* rowsOf(option: 'groups' | 'records', reader: Reader): AsyncGenerator<Row> {
    const source = settings[option] ?? (() => []);
    const key = option === 'groups' ? 'group' : 'type';
    for await (const values of typeof source === 'string'
      ? readRows(settings.database ?? '', source)
      : await source(reader)) {
      if (!(key in values))
        throw new PagepostError('bad-option', t('Option "{option}": each row needs "{key}".', { option, key }));
      yield toRow(values);
    }
  }

  async function distinct(rows: AsyncIterable<Row>, column: string): Promise<string[]> {
    const found = new Set<string>();
    for await (const row of rows) if (row[column]) found.add(row[column]);
    return [...found].sort();
  }

  const groups: Partial<Host> = {
    groups: (reader) => distinct(rowsOf('groups', reader), 'group'),
    async *members(wanted, reader) {
      for await (const { group, name = '', email } of rowsOf('groups', reader))
        if (group === wanted) yield { name, email };
    },
  };
  const records: Partial<Host> = {
    recordTypes: (reader) => distinct(rowsOf('records', reader), 'type'),
    async *records(wanted, reader) {
      let number = 0;
      for await (const { type, ...fields } of rowsOf('records', reader))
        if (type === wanted) yield { title: `${type} record ${++number}`, fields };
    },
  };
  return { ...(settings.groups && groups), ...(settings.records && records) };
}
