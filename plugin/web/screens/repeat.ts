import { PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { formatLocale } from '../../base/text/wording.js';
import { type Form, WEEKDAYS } from '../../sending/form/form.js';
import { weekdayName } from '../../series/describe.js';
import type { RouteContext } from '../route.js';

const choices = (labels: Record<string, string>, chosen: string): object[] =>
  Object.entries(labels).map(([value, label]) => ({ value, label, isChosen: value === chosen }));

/** A series' times, as the clock shows them in its own time zone. */
export function showTimes(times: Date[], timeZone: string): string[] {
  const format = new Intl.DateTimeFormat(formatLocale(), {
    dateStyle: 'full',
    timeStyle: 'short',
    timeZone: timeZone || undefined,
  });
  return times.map((time) => format.format(time));
}

export async function planData({ app, actor }: RouteContext, form: Form): Promise<object | undefined> {
  try {
    const plan = await app.planSeries(actor, { form });
    return plan && { schedule: plan.schedule, times: showTimes(plan.next, form.timeZone) };
  } catch (error) {
    if (error instanceof PagepostError) return { problem: error.message };
    throw error;
  }
}

/** The form's controls for repeating. */
export async function repeatData(context: RouteContext, form: Form): Promise<object> {
  const every = {
    '': t('Only once'),
    day: t('Daily'),
    week: t('Weekly'),
    date: t('Monthly, on that date'),
    weekday: t('Monthly, on a weekday'),
  };
  const nths = {
    '+1': t('The first'),
    '+2': t('The second'),
    '+3': t('The third'),
    '+4': t('The fourth'),
    '-1': t('The last'),
  };
  const marks = {
    '': t('Do not mark them'),
    true: t('Mark what is new and what was removed'),
    added: t('Mark what is new, and leave out what was removed'),
  };
  const weekdays = Object.fromEntries(WEEKDAYS.map((code) => [code, weekdayName(code)]));
  return {
    every: choices(
      { ...every, ...(form.repeat && { rule: form.repeat }) },
      form.repeatEvery || (form.repeat && 'rule'),
    ),
    days: WEEKDAYS.map((value) => ({ value, label: weekdays[value], isChosen: form.repeatDays.includes(value) })),
    nths: choices(nths, form.repeatNth),
    weekdays: choices(weekdays, form.repeatWeekday),
    marks: choices(marks, form.showChanges),
    plan: await planData(context, form),
  };
}
