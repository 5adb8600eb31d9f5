// The part of the form that shows how an uploaded list was read, and lets the sender change it.
import { type FileReading, unmailedNote } from '../../audience/file/reading.js';
import type { Question } from '../../base/error.js';
import { t } from '../../base/i18n.js';
import { shorten } from '../../base/text/wording.js';
import type { Form } from '../../sending/form/form.js';

interface Choice {
  value: string;
  label: string;
}

/** A select. Its first choice is empty and leaves the matter to Pagepost, so that a guess never becomes an answer. */
interface Control {
  id: string;
  name: string;
  label: string;
  value: string;
  choices: Choice[];
}

const MOST_SHOWN = 12;
const MOST_OFFERED = 300;

const found = (label: string): Choice => ({
  value: '',
  label: t('{label} (automatic)', { label: shorten(label, 60) }),
});

/** The sender's answer stays among the choices, even if it names nothing. */
function control(name: string, label: string, value: string, choices: Choice[], id = name): Control {
  const known = choices.some((choice) => choice.value === value);
  return { id, name, label, value, choices: known ? choices : [...choices, { value, label: value }] };
}

function sourceControls(form: Form, { sheet, sheets = [], encoding, encodings = [] }: FileReading): Control[] {
  const automatic = (answer: string, label: string): Choice =>
    answer ? { value: '', label: t('Automatic') } : found(label);
  const sheetChoices = sheets.map((name) => ({ value: name, label: name }));
  return [
    ...(sheet ? [control('sheet', t('Sheet'), form.sheet, [automatic(form.sheet, sheet), ...sheetChoices])] : []),
    ...(encoding
      ? [control('encoding', t('Encoding'), form.encoding, [automatic(form.encoding, encoding), ...encodings])]
      : []),
  ];
}

function columnControls(form: Form, reading: FileReading): Control[] {
  const { headings, headingLine, addressColumns, nameColumns, rows } = reading;
  const automatic = (answer: unknown, label: string): Choice =>
    answer || !label ? { value: '', label: t('Automatic') } : found(label);
  // A column is chosen by its number, which stays the same when the headings or the encoding change.
  const columns = headings
    .slice(0, MOST_OFFERED)
    .map((heading, index) => ({ value: `${index + 1}`, label: shorten(heading, 60) }));
  const numberOf = (answer = ''): string =>
    /^\d*$/.test(answer)
      ? answer
      : `${headings.findIndex((one) => one.toLowerCase() === answer.toLowerCase()) + 1 || answer}`;
  const lineName = (line: number | 'none'): string =>
    line === 'none' ? t('No headings') : t('Line {line}', { line: String(line) });
  const lines = rows.map(({ line, cells }) => ({
    value: String(line),
    label: `${lineName(line)}: ${shorten(cells.filter(Boolean).join(', '), 40)}`,
  }));
  const [first, ...others] = form.nameColumns;
  const isPlain = addressColumns.length > 1 && headingLine === 'none';
  const further = first && first !== 'none' ? (others.length ? others : ['']) : [];
  return [
    control('headingLine', t('Headings'), form.headingLine, [
      automatic(form.headingLine, lineName(headingLine)),
      { value: 'none', label: lineName('none') },
      ...lines,
    ]),
    control('column', t('Address column'), numberOf(form.column), [
      automatic(form.column, isPlain ? t('Every column') : (addressColumns[0] ?? '')),
      ...columns,
    ]),
    control('nameColumns', t('Name column'), numberOf(first), [
      automatic(first, nameColumns.join(' + ') || t('No name')),
      { value: 'none', label: t('No name') },
      ...columns,
    ]),
    ...further.map((answer, index) =>
      control(
        'nameColumns',
        t('Followed by'),
        numberOf(answer),
        [{ value: '', label: t('Nothing') }, ...columns],
        `more-${index}`,
      ),
    ),
  ];
}

/** The names and addresses come first, so that a narrow screen shows them however wide the file is. */
function tableOf({ headings, headingLine, addressColumns, nameColumns, rows }: FileReading): object {
  const start = headingLine === 'none' ? 0 : headingLine;
  const hasValues = (column: number): boolean => rows.some(({ line, cells }) => line !== start && cells[column]);
  const used = [...nameColumns, ...addressColumns].map((heading) => headings.indexOf(heading));
  const all = [...new Set([...used, ...[...headings.keys()].filter(hasValues)])];
  const columns = all.slice(0, MOST_SHOWN).map((index) => {
    const heading = headings[index] ?? '';
    const role = addressColumns.includes(heading) ? t('Address') : nameColumns.includes(heading) ? t('Name') : '';
    return { index, heading: shorten(heading, 60), role };
  });
  const left = headings.length - columns.length;
  return {
    columns,
    rows: rows
      .filter(({ line }) => line > start)
      .map(({ line, cells }) => ({ line, cells: columns.map(({ index, role }) => ({ text: cells[index], role })) })),
    headingLine: start || '',
    more: left ? t('{left, plural, one {# more column is} other {# more columns are}} not shown.', { left }) : '',
  };
}

function questionLabel({ option }: Question): string {
  return {
    encoding: t('Choose the encoding'),
    column: t('Choose the column'),
    sheet: t('Choose the sheet'),
    headingLine: t('Choose the headings'),
  }[option];
}

/** A sheet or an encoding may be why nothing could be read, so the sender can untick it. */
function keptLabel(name: string, value: string): string {
  if (name === 'sheet') return t('Read the sheet "{value}"', { value });
  return name === 'encoding' ? t('Read it as {value}', { value }) : '';
}

export function listFileData(form: Form, reading: FileReading | undefined, question: Question | undefined): object {
  const all = reading ? [...sourceControls(form, reading), ...columnControls(form, reading)] : [];
  const controls = all.filter(({ name }) => name !== question?.option);
  const isShown = (name: string): boolean => name === question?.option || controls.some((one) => one.name === name);
  return {
    hint: t('A spreadsheet (.xlsx, .xls or .ods), CSV, vCard (.vcf) or a plain list. Its columns become fields.'),
    apply: t('Read the list'),
    question: question && { ...question, label: questionLabel(question) },
    kept: (['encoding', 'column', 'sheet', 'headingLine', 'nameColumns'] as const)
      .filter((name) => !isShown(name))
      .flatMap((name) => [form[name] || []].flat().map((value) => ({ name, value, label: keptLabel(name, value) }))),
    reading: reading && {
      ...tableOf(reading),
      controls,
      unmailed: reading.unmailed.slice(0, 5).map(unmailedNote),
      texts: { title: t('How the list was read'), rows: t('The first rows'), line: t('Line') },
    },
  };
}
