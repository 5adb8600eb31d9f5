import { Database } from '#plugin/database/database.js';

/** Sets the time by which Pagepost goes, on either database, until the test ends. It runs on from each setting. */
export function clockAt(t, start) {
  const { transaction } = Database.prototype;
  let offset = 0;
  t.mock.method(Database.prototype, 'transaction', function (work) {
    return transaction.call(this, (db, now) => work(db, now + offset));
  });
  function set(time) {
    offset = Date.parse(time) - Date.now();
  }
  set(start);
  return set;
}
