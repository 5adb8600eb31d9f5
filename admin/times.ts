const FORMAT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** The server writes times in UTC, since only the browser knows the reader's zone. */
export function showLocalTimes(screen: Element): void {
  for (const time of screen.querySelectorAll('time')) time.textContent = FORMAT.format(new Date(time.dateTime));
}
