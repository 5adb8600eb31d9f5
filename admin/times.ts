/** The server writes times in UTC, since only the browser knows the reader's zone. */
export function showLocalTimes(screen: HTMLElement): void {
  // Plain English does not say whether the day or the month comes first, and the browser does.
  const locale = screen.lang === 'en' ? undefined : screen.lang;
  const format = new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeStyle: 'short' });
  for (const time of screen.querySelectorAll('time')) time.textContent = format.format(new Date(time.dateTime));
}
