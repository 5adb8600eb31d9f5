import { fieldKey } from './fields.js';

// These are matched against `fieldKey`, with the underscores taken out.
const ADDRESS =
  /^(e?mail|courriel|correo|epost|emailadres|sähköposti|почта|(эл|электронная)\.?почта|メール|邮箱|电子邮件)|e?mail(address|addr|adresse|id)?$|email/u;
const ABOUT_AN_ADDRESS = /(type|label|displayname)$/;
const NAME =
  /^((full|display|contact|member|recipient|real)?name|nom|nombre|nome|naam|namn|navn|nimi|имя|фио|氏名|名前|姓名)$/u;
const GIVEN_NAME = /^((first|given|fore)name|first|vorname|prénom|voornaam|förnamn|fornavn|imię)$/u;
const FAMILY_NAME =
  /^((last|family|sur)name|last|nachname|nomdefamille|apellidos?|cognome|achternaam|efternamn|etternavn|nazwisko)$/u;
/** Google's and Outlook's contact exports, which list a person's addresses in order of preference. */
const RANKED = /^email(\d*value|\d*address)$/;

function squeezed(heading: string): string {
  return fieldKey(heading).replace(/[_:*]/g, '');
}

export function isAddressHeading(heading: string): boolean {
  const word = squeezed(heading);
  return !heading.includes('@') && ADDRESS.test(word) && !ABOUT_AN_ADDRESS.test(word);
}

/** Such a column may hold addresses, but not the ones to send to. */
export function isNameHeading(heading: string): boolean {
  return [NAME, GIVEN_NAME, FAMILY_NAME, ABOUT_AN_ADDRESS].some((pattern) => pattern.test(squeezed(heading)));
}

export function isRankedHeading(heading: string): boolean {
  return RANKED.test(squeezed(heading));
}

/** Returns a function that gives a person's name from fields with these headings. */
export function nameReader(headings: string[]): (fields: Record<string, string>) => string {
  const find = (pattern: RegExp): string | undefined => headings.find((heading) => pattern.test(squeezed(heading)));
  const [whole, given, family] = [find(/^name$/) ?? find(NAME), find(GIVEN_NAME), find(FAMILY_NAME)];
  return (fields) =>
    (whole && fields[whole]) || [given, family].flatMap((part) => (part && fields[part]) || []).join(' ');
}
