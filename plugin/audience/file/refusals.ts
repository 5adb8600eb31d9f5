import { clauseOf, PagepostError } from '../../base/error.js';
import { t } from '../../base/i18n.js';

/** What a file is, where it is of a known kind that is not read, and what to save it as. */
const REFUSALS = {
  password: (file) => t('{file} is protected by a password. Save it as .xlsx with no password, or as CSV.', { file }),
  json: (file) => t('{file} is a JSON file. Save the list as CSV.', { file }),
  xml: (file) => t('{file} is an XML file, but not a spreadsheet. Save the list as CSV or .xlsx.', { file }),
  rtf: (file) =>
    t('{file} is an RTF document. Save it as plain text, or copy its table to a spreadsheet and save that as CSV.', {
      file,
    }),
  pdf: (file) => t('{file} is a PDF document. Save the list that it was made from as CSV or .xlsx.', { file }),
  word: (file) =>
    t('{file} is a Word document. Save it as plain text, or copy its table to a spreadsheet and save that as CSV.', {
      file,
    }),
  openDocument: (file) =>
    t(
      '{file} is an OpenDocument file, but not a spreadsheet. Copy the list to a spreadsheet and save that as .ods or CSV.',
      { file },
    ),
  slides: (file) =>
    t('{file} is a PowerPoint presentation. Copy the list to a spreadsheet and save that as CSV.', { file }),
  numbers: (file) => t('{file} is an Apple Numbers or Pages document. Export it as .xlsx or CSV.', { file }),
  xlsb: (file) => t('{file} is a binary .xlsb workbook. Save it as .xlsx or CSV.', { file }),
  oldSheet: (file) =>
    t('{file} is a spreadsheet from before Excel 5, or a SYLK or DIF file. Save it as .xlsx or CSV.', { file }),
  outlook: (file) =>
    t('{file} is an Outlook data file or item (.pst, .ost or .msg). Export the contacts from Outlook as CSV.', {
      file,
    }),
  addressBook: (file) => t('{file} is the store of an address book. Export the contacts as CSV or vCard.', { file }),
  database: (file) => t('{file} is a database. Export the table as CSV.', { file }),
  calendar: (file) => t('{file} is an iCalendar file. Save the list as CSV, or the contacts as vCard.', { file }),
  webArchive: (file) => t('{file} is a web archive (.mht). Save it as .xlsx or CSV.', { file }),
  webPage: (file) => t('{file} is a web page with no table in it. Save the list as CSV or .xlsx.', { file }),
  image: (file) => t('{file} is an image. Type the list into a spreadsheet and save that as CSV.', { file }),
  zip: (file) =>
    t('{file} is a zip archive. Unpack it and choose the list in it, saved as CSV, .xlsx or vCard.', { file }),
  archive: (file) =>
    t('{file} is a compressed archive. Unpack it and choose the list in it, saved as CSV, .xlsx or vCard.', { file }),
  office: (file) => t('{file} is an Office file with no workbook in it. Save the list as .xlsx or CSV.', { file }),
  damagedXls: (file) =>
    t('{file} is a damaged .xls workbook. Save it as .xlsx or CSV, if a spreadsheet can open it.', { file }),
} satisfies Record<string, (file: string) => string>;

export type RefusedKind = keyof typeof REFUSALS;

export function refusal(kind: RefusedKind, file: string, cause?: unknown): PagepostError {
  return new PagepostError('bad-file', REFUSALS[kind](file), cause ? { cause } : {});
}

export function damaged(file: string, cause: unknown): PagepostError {
  if (cause instanceof PagepostError) return cause;
  const message = t('{file} is damaged and cannot be opened ({why}).', { file, why: clauseOf(cause) });
  return new PagepostError('bad-file', message, { cause });
}
