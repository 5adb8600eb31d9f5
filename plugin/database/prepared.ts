import type { Compilable, CompiledQuery, QueryResult } from 'kysely';
import type { Database, Queries } from './database.js';

const MOST_SHAPES = 100;

/** Stands in for a value while a query is built, and knows where to find the real one. */
class Placeholder {
  readonly #path: (string | number)[];

  constructor(path: (string | number)[]) {
    this.#path = path;
  }

  valueIn(values: object): unknown {
    let value: unknown = values;
    for (const key of this.#path) value = (value as Record<string, unknown>)[key];
    return value;
  }
}

function placeholdersFor(value: unknown, path: (string | number)[]): unknown {
  if (Array.isArray(value)) return value.map((item, index) => placeholdersFor(item, [...path, index]));
  if (typeof value !== 'object' || value === null) return new Placeholder(path);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, placeholdersFor(item, [...path, key])]));
}

/** The items of a list are taken to be alike. */
function shapeOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.length}]`;
  if (typeof value !== 'object' || value === null) return '';
  let shape = '';
  for (const key in value) shape += `${key}${shapeOf(Reflect.get(value, key))},`;
  return `{${shape}}`;
}

type On = { database: Database; db: Queries };

export interface Prepared<Values, Row> {
  (on: On, values: Values, limit?: number): Promise<QueryResult<Row>>;
  /** For a change in a transaction whose result is not needed, or is known. It saves a trip to the server. */
  defer(on: On, values: Values, expectedRows?: number): void;
}

/**
 * For the queries that run for every message, where building the SQL costs more than running it. `build` runs once for
 * each limit and each shape of the values: their keys, and the lengths of their lists. It is given stand-ins for the
 * values themselves, so it may only pass those on.
 */
export function prepared<Values extends object, Row>(
  build: (db: Queries, values: Values, more: { database: Database; limit: number }) => Compilable<Row>,
): Prepared<Values, Row> {
  const compiled = new WeakMap<Database, Map<string, CompiledQuery<Row>>>();
  function bind({ database, db }: On, values: Values, limit = 0): CompiledQuery<Row> {
    const shapes = compiled.get(database) ?? new Map<string, CompiledQuery<Row>>();
    const shape = shapeOf(values) + limit;
    const query = shapes.get(shape) ?? build(db, placeholdersFor(values, []) as Values, { database, limit }).compile();
    if (shapes.size > MOST_SHAPES) shapes.clear();
    compiled.set(database, shapes.set(shape, query));
    return {
      ...query,
      parameters: query.parameters.map((given) => (given instanceof Placeholder ? given.valueIn(values) : given)),
    };
  }
  return Object.assign((on: On, values: Values, limit?: number) => on.db.executeQuery(bind(on, values, limit)), {
    defer(on: On, values: Values, expectedRows?: number) {
      const { sql, parameters } = bind(on, values);
      on.database.defer(on.db, { sql, parameters, expectedRows });
    },
  });
}
