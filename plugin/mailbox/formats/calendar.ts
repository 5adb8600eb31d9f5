import ICAL from 'ical.js';
import { t } from '../../base/i18n.js';
import type { Part } from './body.js';
import { decodeMailText } from './charsets.js';

const MOST_EVENTS = 20;

/** As the organiser gave it, with the name of the zone, since Outlook's zones have names that only it knows. */
function timeOf(event: ICAL.Component, name: 'dtstart' | 'dtend'): string {
  const property = event.getFirstProperty(name);
  const time = property?.getFirstValue();
  if (!property || !(time instanceof ICAL.Time)) return '';
  // RFC 5545, 3.6.1: an event of whole days ends before its end date.
  if (time.isDate)
    return time
      .clone()
      .adjust(name === 'dtend' ? -1 : 0, 0, 0, 0)
      .toString();
  const zone = property.getParameter('tzid') ?? (time.toString().endsWith('Z') ? 'UTC' : '');
  return `${time.toString().slice(0, 16).replace('T', ' ')}${zone && ` (${zone})`}`;
}

function headingOf(method: string, title: string): string {
  if (method === 'CANCEL') return t('Cancelled: {title}', { title });
  if (method === 'REPLY') return t('Answer to an invitation: {title}', { title });
  return method === 'REQUEST' ? t('Invitation: {title}', { title }) : t('Event: {title}', { title });
}

/** RFC 5545, 3.2.12. */
function answerOf(answer: string): string {
  if (answer === 'accepted') return t('Answer: accepted');
  if (answer === 'declined') return t('Answer: declined');
  if (answer === 'tentative') return t('Answer: tentative');
  if (answer === 'delegated') return t('Answer: delegated');
  return answer === 'needs-action' ? t('Answer: needs-action') : t('Answer: {answer}', { answer });
}

function describeEvent(event: ICAL.Component, method: string): string {
  const value = (name: string): string => String(event.getFirstPropertyValue(name) ?? '');
  const [start, end, place] = [timeOf(event, 'dtstart'), timeOf(event, 'dtend'), value('location')];
  const organiser = value('organizer').replace(/^mailto:/i, '');
  const answer = method === 'REPLY' && event.getFirstProperty('attendee')?.getParameter('partstat');
  const lines = [
    headingOf(method, value('summary') || t('(no title)')),
    answer && answerOf(String(answer).toLowerCase()),
    start && t('Starts: {start}', { start }),
    end && end !== start && t('Ends: {end}', { end }),
    value('rrule') && t('Repeats: {rule}', { rule: value('rrule') }),
    place && t('Place: {place}', { place }),
    organiser && t('Organiser: {organiser}', { organiser }),
    value('description') && `\n${value('description')}`,
  ];
  return lines.filter(Boolean).join('\n');
}

/** The events of an iCalendar file in words, or nothing if it has none that can be read. */
export function describeCalendar({ content, charset }: Part): string {
  try {
    const calendar = ICAL.Component.fromString(decodeMailText(content, charset).trim());
    const method = String(calendar.getFirstPropertyValue('method')).toUpperCase();
    const events = calendar.getAllSubcomponents('vevent');
    const shown = events.slice(0, MOST_EVENTS).map((event) => describeEvent(event, method));
    if (events.length > MOST_EVENTS)
      shown.push(t('The attached file has {count, number} events in all.', { count: events.length }));
    return shown.join('\n\n');
  } catch {
    return '';
  }
}
