// The words that people put above a column. They are matched against `fieldKey`, with the underscores taken out.
import { fieldKey } from './fields.js';

const ADDRESS =
  /^(e?mail|courriel|correo|correio|epost|emailadres|sähköposti|netfang|el\.?paštas|epasts|почта|(эл|электронная)\.?почта|メール|邮箱|电子邮件|電子郵件|이메일)|e?mail(address|addr|adresse|id)?$|email|^adressede(messagerie|courrier)|^direccióndel?correo|postaelettronica|^adresse(électronique|courriel)/u;
const ABOUT_AN_ADDRESS = /(type|label|displayname|angezeigtername|weergavenaam)$/;
const FULL_NAME =
  /^((full|display|contact|member|recipient|real)name|nomcomplet|nombrecompleto|nomecompleto|vollständigername|anzeigename|фио|氏名|名前|お名前|姓名|显示名称|顯示名稱|表示名|이름|성명)$/u;
/** Alone, such a column has the whole name. Beside a given name or a family name, it may have the other part. */
const NAME = /^(name|nom|nombres?|nome|naam|namn|navn|nimi|nume|név|nafn|jméno|meno|имя|όνομα)$/u;
const GIVEN_NAME =
  /^((first|given|fore|christian)names?|first|n?given|fname|vorname|pr[ée]noms?|prenume|voornaam|förnamn|fornavn|etunimi|keresztnév|imi[ęe]|名)$/u;
const FAMILY_NAME =
  /^((last|family|sur)name|last|nfamily|lname|nachname|familienname|nomdefamille|apellidos?|cognome|sobrenome|apelido|achternaam|efternamn|e[tf]ternavn|sukunimi|vezetéknév|nazwisko|příjmení|priezvisko|soyadı?|фамилия|επώνυμο|姓氏?)$/u;
/** Contact exports list a person's addresses in order of preference. */
const RANKED = /^(email(\d*value|\d*address)|(primary|secondary)email)$/;

// These are matched against the words of a longer heading, such as "What is your first name?"
const SOME_GIVEN_NAME = /\b(first|given|fore) ?name|vorname|pr[ée]nom|voornaam/u;
const SOME_FAMILY_NAME = /\b(last|family|sur) ?name|nachname|apellido|achternaam/u;
const SOME_NAME = /\b(name|nom|nombre|nome|naam|namn|navn)\b|imię i nazwisko|adı? soyad|jméno a příjmení|họ (và )?tên/u;
const A_PERSON =
  /\b(your|ihr|dein|votre|full|preferred|member|customer|client|student|participant|attendee|guest|employee|staff|volunteer|donor|subscriber|applicant|contact|person|player|author)|imię|soyad|jméno|tên|first and last/u;
const NOT_A_PERSON =
  /\b(company|organi[sz]ation|business|firma|société|empresa|school|club|team|group|boat|department|role|position|title|user ?name|user id|login|account|file|product|project|event|street|city|town|domain|emergency)\b/u;

export type NamePart = 'full' | 'name' | 'given' | 'family';

const squeezed = (heading: string): string => fieldKey(heading).replace(/[_:*]/g, '');
const wordsOf = (heading: string): string => fieldKey(heading).replaceAll('_', ' ');

export function isAddressHeading(heading: string): boolean {
  // A form's question may give an example, as in "Email (such as you@example.org)".
  const word = squeezed(heading.replace(/\([^()]* [^()]*\)$/, (remark) => (remark.includes('@') ? '' : remark)));
  return !word.includes('@') && ADDRESS.test(word) && !ABOUT_AN_ADDRESS.test(word);
}

/** The part of a name that a heading stands for, where it says nothing else. */
export function namePartOf(heading: string): NamePart | undefined {
  const word = squeezed(heading);
  if (FULL_NAME.test(word)) return 'full';
  if (NAME.test(word)) return 'name';
  if (GIVEN_NAME.test(word)) return 'given';
  return FAMILY_NAME.test(word) ? 'family' : undefined;
}

/** Whether a heading says that its column is about something other than the person, such as their company. */
export function isAboutSomethingElse(heading: string): boolean {
  return NOT_A_PERSON.test(wordsOf(heading));
}

/** The part of a person's name that a longer heading mentions, as "Your name" and "Guest first name" do. */
export function mentionedNamePart(heading: string): NamePart | undefined {
  const words = wordsOf(heading);
  if (NOT_A_PERSON.test(words) || isAddressHeading(heading)) return undefined;
  if (/first (name )?(and|&) (last|sur)/.test(words)) return 'full';
  if (SOME_GIVEN_NAME.test(words)) return 'given';
  if (SOME_FAMILY_NAME.test(words)) return 'family';
  return SOME_NAME.test(words) && A_PERSON.test(words) ? 'full' : undefined;
}

/** Such a column may hold addresses, but not the ones to send to. */
export function isNameHeading(heading: string): boolean {
  return namePartOf(heading) !== undefined || ABOUT_AN_ADDRESS.test(squeezed(heading));
}

export function isRankedHeading(heading: string): boolean {
  return RANKED.test(squeezed(heading));
}

/** Returns a function that gives a person's name from fields with these headings. */
export function nameReader(headings: string[]): (fields: Record<string, string>) => string {
  const find = (...parts: NamePart[]): string | undefined =>
    headings.find((heading) => parts.some((part) => part === namePartOf(heading)));
  const whole = headings.find((heading) => squeezed(heading) === 'name') ?? find('full', 'name');
  const [given, family] = [find('given'), find('family')];
  const mayBePart = whole !== undefined && namePartOf(whole) === 'name' && !given !== !family;
  return (fields) => {
    const [name = '', first = '', last = ''] = [whole, given, family].map((heading) => heading && fields[heading]);
    const isPart = mayBePart && !name.includes(' ') && name !== (first || last);
    if (name && !isPart) return name;
    return [first, name, last].filter(Boolean).join(' ');
  };
}
