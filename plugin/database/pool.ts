/** A mysql2 pool, of the callback or the promise kind. */
export interface MysqlPool {
  getConnection: (...args: never[]) => unknown;
}
