import { PagepostError } from '../base/error.js';
import { t } from '../base/i18n.js';
import { wireAddress } from '../base/text/address.js';
import { pickKnown } from '../base/text/spelling.js';
import type { Template } from '../letter/template.js';
import type { Content } from '../message/content.js';
import { addressHeader, header, textHeader } from '../message/headers.js';
import type { NewMailing } from '../outbox/store/mailing-writer.js';
import type { SendingContext } from './context.js';
import type { SendingSettings } from './options.js';
import type { MailOptions } from './requests.js';

/** Pagepost writes these itself, or has an option for them. */
const RESERVED =
  /^(from|to|cc|bcc|sender|reply-to|return-path|subject|date|message-id|mime-version|content-(type|transfer-encoding|disposition)|dkim-signature|list-unsubscribe.*)$/i;
const PRIORITY = { high: ['X-Priority: 1', 'Importance: high'], normal: [], low: ['X-Priority: 5', 'Importance: low'] };

function customHeader([name, value]: [string, string]): string {
  if (!/^[!-9;-~]{1,76}$/.test(name))
    throw new PagepostError('bad-request', t('{name} cannot be the name of a header.', { name: JSON.stringify(name) }));
  if (RESERVED.test(name))
    throw new PagepostError('bad-request', t('The header {name} cannot be set through "headers".', { name }));
  // Message ids must stay as they are, even one that looks like an encoded word.
  return /^(in-reply-to|references)$/i.test(name) && !/[^ -~]|\S{900}/.test(value)
    ? header(name, value)
    : textHeader(name, value);
}

function fixedHeaders(request: MailOptions, { from }: Pick<Content, 'from'>): string[] {
  const { replyTo, sender, readReceipt } = request;
  return [
    ...(sender ? [addressHeader('Sender', [sender])] : []),
    ...(replyTo.length ? [addressHeader('Reply-To', replyTo)] : []),
    ...(readReceipt ? [addressHeader('Disposition-Notification-To', [readReceipt === true ? from : readReceipt])] : []),
    ...PRIORITY[request.priority],
    ...Object.entries(request.headers).map(customHeader),
  ];
}

export function smimeFor({ smime }: SendingSettings, request: Pick<MailOptions, 'smime'>): Content['smime'] {
  const canSign = smime?.certificateFile !== undefined;
  const { sign = smime?.sign ?? canSign, encrypt = smime?.encrypt ?? false } = request.smime;
  if (sign && !canSign) throw new PagepostError('bad-request', t('Signing needs the option "smime.certificateFile".'));
  if (encrypt && !smime?.recipients)
    throw new PagepostError('bad-request', t('Encrypting needs the option "smime.recipients".'));
  return { sign, encrypt };
}

/** A mailing's content, from its words and the options that any mail can have. */
export function contentFor(
  { settings, publicUrl }: SendingContext,
  request: MailOptions,
  {
    subject,
    html,
    text,
    filenames,
    unsubscribe,
    language,
  }: Pick<Content, 'subject' | 'html' | 'text' | 'filenames' | 'unsubscribe' | 'language'>,
): NewMailing['content'] {
  const from = request.from ?? settings.from;
  const prefix: Template = settings.subjectPrefix.trim() ? [`${settings.subjectPrefix.trim()} `] : [];
  return {
    subject: [...prefix, ...subject],
    html,
    text,
    filenames,
    unsubscribe,
    language: language === 'en' && settings.language === 'en' ? undefined : language,
    from,
    returnPath: (request.returnPath ?? settings.returnPath ?? settings.from).email,
    site: { from: settings.from.email, returnPath: wireAddress((settings.returnPath ?? settings.from).email) },
    charset: request.charset ?? settings.charset,
    headers: fixedHeaders(request, { from }),
    publicUrl: publicUrl(),
    smime: smimeFor(settings, request),
    mode: settings.mode,
    modeAddresses: settings.modeAddresses,
  };
}

export function transportFor({ transports }: SendingContext, { transport }: MailOptions): string | undefined {
  return (
    transport &&
    pickKnown(
      transport,
      transports.map(({ name }) => name),
      'transport',
    )
  );
}
