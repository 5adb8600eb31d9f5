import { IntlMessageFormat } from 'intl-messageformat';

type Before<Text, Mark extends string> = Text extends `${infer Start}${Mark}${string}` ? Start : Text;
type AsName<Text> = Text extends '' | `${string}${' ' | '#' | '{' | '.'}${string}` ? never : Text;
/** The names that a message has in braces, so that a missing value is a type error. */
type Names<Message> = Message extends `${string}{${infer Rest}`
  ? AsName<Before<Before<Rest, '}'>, ','>> | Names<Rest>
  : never;
type Values<Message> = [Names<Message>] extends [never] ? [] : [Record<Names<Message> & string, string | number>];

const compiled = new Map<string, IntlMessageFormat>();

/**
 * Words a text for people to read. `message` is a whole sentence in ICU MessageFormat, written out in the call, since
 * it is also the key under which a translation is kept. A value is never read as part of the message.
 *
 *     t('{count, plural, one {# message} other {# messages}} moved to the Trash.', { count })
 */
export function t<Message extends string>(message: Message, ...[values]: Values<Message>): string {
  const format = compiled.get(message) ?? new IntlMessageFormat(message, 'en', undefined, { ignoreTag: true });
  compiled.set(message, format);
  return String(format.format(values));
}
