import assert from 'node:assert/strict';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { recognise } from '#plugin/mailbox/bounces/index.js';
import { parseIncoming } from '#plugin/mailbox/parse.js';
import { describe } from '#plugin/mailbox/reading/describe.js';
import { identity, NO_OPENSSL, openssl } from '../support/keys.js';
import { letterFrom } from '../support/mail.js';

async function read(raw, charset = 'utf-8') {
  const mail = await parseIncoming(iconv.encode(raw, charset));
  return {
    ...describe(mail, recognise(mail)),
    html: mail.html,
    files: mail.attachments.map(({ content }) => String(content)),
  };
}
const typed = (type, body, more = '') => letterFrom('a@example.test', 'Hi', body, `Content-Type: ${type}\r\n${more}`);
const binary = (type, bytes) => typed(type, bytes.toString('base64'), 'Content-Transfer-Encoding: base64\r\n');
const mixed = (...parts) =>
  typed('multipart/mixed; boundary=b', `${parts.map((part) => `--b\r\n${part}\r\n`).join('')}--b--`);
const namesOf = ({ attachments }) => attachments.map(({ filename }) => filename);

for (const [charset, name, words, type] of [
  ['latin1', 'Jörg', 'Grüße aus Köln', 'text/plain; charset=iso-8859-1'],
  ['latin1', 'Jörg', 'Grüße aus Köln', ''],
  ['latin1', 'Jörg', 'Grüße aus Köln', 'text/plain; charset=us-ascii'],
  ['latin1', 'Jörg', 'Grüße aus Köln', 'text/html; charset=utf-8'],
  ['gbk', '陈静', '你好，请问下周的会议几点开始？谢谢。', ''],
  ['koi8-r', 'Иван', 'Привет', 'text/plain; charset=koi8-r'],
  ['windows-1251', 'Иван Петров', 'Приглашаем вас на собрание клуба', ''],
]) {
  test(`raw ${charset} headers and text are read under ${type || 'no Content-Type'}`, async () => {
    const raw = letterFrom(`${name} <a@example.test>`, words, words, type && `Content-Type: ${type}\r\n`);
    const { subject, from, text } = await read(raw, charset);
    assert.deepEqual([subject, from.name, text.trim()], [words, name, words]);
  });
}

test('an undeclared part is read through its transfer encoding, and so is a raw file name', async () => {
  const text = 'Content-Transfer-Encoding: quoted-printable\r\n\r\nGr=FC=DFe';
  const mail = await read(mixed(text, 'Content-Disposition: attachment; filename="Köln.pdf"\r\n\r\nPDF'), 'latin1');
  assert.deepEqual([mail.text, namesOf(mail), mail.files], ['Grüße', ['Köln.pdf'], ['PDF']]);
});

test('UTF-8 with one stray byte stays UTF-8', async () => {
  const raw = Buffer.concat([Buffer.from(typed('text/plain; charset=utf-8', 'Grüße aus Köln')), Buffer.of(0xc3)]);
  assert.match((await parseIncoming(raw)).text, /^Grüße aus Köln/);
});

const INVITATION = [
  'BEGIN:VCALENDAR',
  'METHOD:REQUEST',
  'BEGIN:VEVENT',
  'SUMMARY:Launch\\, then soup',
  'DTSTART;TZID=W. Europe Standard Time:20270410T093000',
  'DTEND:20270410T110000Z',
  'LOCATION:The slip',
  ' way',
  'END:VEVENT',
  'END:VCALENDAR',
].join('\r\n');

test('an invitation is named .ics, and alone it shows its title, time and place', async () => {
  const alone = await read(typed('text/calendar; method=REQUEST', INVITATION));
  assert.deepEqual(
    [alone.text, namesOf(alone), alone.notes],
    [
      'Invitation: Launch, then soup\nStarts: 2027-04-10 09:30 (W. Europe Standard Time)\nEnds: 2027-04-10 11:00 (UTC)\nPlace: The slipway',
      ['attachment-1.ics'],
      [],
    ],
  );
  const beside = await read(mixed('\r\nDo come.', `Content-Type: text/calendar\r\n\r\n${INVITATION}`));
  assert.deepEqual([beside.text, namesOf(beside)], ['Do come.', ['attachment-1.ics']]);
});

test('opaque-signed mail shows its text and files as not verified, and encrypted mail says what it is', {
  skip: NO_OPENSSL,
}, async () => {
  const { certificateFile, privateKeyFile } = identity('a@example.test');
  const inner = mixed('\r\nSigned words', 'Content-Disposition: attachment; filename=plan.txt\r\n\r\nThe plan');
  for (const streaming of [[], ['-stream']]) {
    const der = openssl(
      [
        'cms',
        '-sign',
        '-nodetach',
        '-outform',
        'DER',
        '-signer',
        certificateFile,
        '-inkey',
        privateKeyFile,
        ...streaming,
      ],
      inner,
    );
    const mail = await read(binary('application/pkcs7-mime; smime-type=signed-data; name=smime.p7m', der));
    assert.deepEqual(
      [mail.text, namesOf(mail), mail.notes],
      ['Signed words', ['plan.txt'], ['This message is signed. The signature is not verified.']],
    );
  }
  const sealed = openssl(['cms', '-encrypt', '-outform', 'DER', certificateFile], inner);
  assert.match((await read(binary('application/pkcs7-mime', sealed))).notes[0], /is encrypted/);
});

const numbers = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const attribute = (level, id, data) =>
  Buffer.concat([Buffer.of(level), numbers(id, data.length), data, Buffer.alloc(2)]);
const property = (tag, data) => Buffer.concat([numbers(tag, 1, data.length), data, Buffer.alloc(-data.length & 3)]);
const NAMED_NUMBER = Buffer.concat([numbers(0x80010003), Buffer.alloc(16), numbers(0, 7, 1)]);

const winmail = (body) =>
  Buffer.concat([
    numbers(0x223e9f78),
    Buffer.alloc(2),
    attribute(1, 0x69007, numbers(1252, 0)),
    attribute(1, 0x69003, Buffer.concat([numbers(2), NAMED_NUMBER, body])),
    attribute(2, 0x69002, Buffer.alloc(14)),
    attribute(2, 0x18010, Buffer.from('BTPLAN~1.TXT\0')),
    attribute(2, 0x6800f, Buffer.from('The plan')),
    attribute(2, 0x69005, Buffer.concat([numbers(1), property(0x3707001f, Buffer.from('båtplan.txt\0', 'utf16le'))])),
  ]);

/** In the compressed form, as runs of eight literal bytes. */
function rtf(source) {
  const runs = Buffer.from(source.padEnd(Math.ceil(source.length / 8) * 8, '\n').replace(/.{8}/gs, '\0$&'));
  return property(0x10090102, Buffer.concat([numbers(runs.length + 12, source.length, 0x75465a4c, 0), runs]));
}

for (const [kind, body, html] of [
  ['text', property(0x1000001e, Buffer.from('Grüße\0', 'latin1'))],
  ['HTML', property(0x10130102, Buffer.from('<b>Grüße</b>', 'latin1')), '<b>Grüße</b>'],
  [
    'RTF',
    rtf(
      String.raw`{\rtf1\ansi\ansicpg1252{\fonttbl{\f0 Arial;}}{\colortbl;\red0\green0\blue0;}\pard\b Gr\'fc\'dfe\b0\par}`,
    ),
  ],
  [
    'HTML in RTF',
    rtf(String.raw`{\rtf1\ansi\ansicpg1252\fromhtml1{\*\htmltag84 <b>}Gr\'fc\'dfe{\*\htmltag92 </b>}}`),
    '<b>Grüße</b>',
  ],
]) {
  test(`winmail.dat with ${kind} gives its words and its file`, async () => {
    const mail = await read(binary('application/ms-tnef; name=winmail.dat', winmail(body)));
    assert.deepEqual(
      [mail.text.trim(), mail.html, namesOf(mail), mail.files, mail.notes],
      ['Grüße', html, ['båtplan.txt'], ['The plan'], []],
    );
  });
}

for (const [what, raw, note] of [
  ['a damaged winmail.dat', binary('application/ms-tnef', winmail(rtf('{}')).subarray(0, 40)), /Outlook.*cut short/],
  ['damaged S/MIME', binary('application/pkcs7-mime', Buffer.from('nonsense')), /S\/MIME, and could not be unpacked/],
  ['a damaged invitation', typed('text/calendar', 'BEGIN:VCAL'), /no event could be read/],
  ['only a file', binary('application/pdf', Buffer.from('PDF')), /only attachments/],
  ['nothing', typed('text/html', '<p> </p>'), /is empty/],
]) {
  test(`a message with ${what} says why it is blank`, async () => assert.match((await read(raw)).notes[0], note));
}

const ANSWERING = 'In-Reply-To: <1@example.test>\r\n';
for (const [subject, headers, kind] of [
  ['Out of office next week?', '', 'message'],
  ['Out of office next week?', ANSWERING, 'message'],
  ['Out of office: who has the keys?', '', 'message'],
  ['Abwesenheit im Juli', '', 'message'],
  ['Auto: for sale', '', 'message'],
  ['Automatic reply is broken', '', 'message'],
  ['Hello', 'X-Autoreply: no\r\n', 'message'],
  ['Automatic reply: News', '', 'autoreply'],
  ['Out of office: News', ANSWERING, 'autoreply'],
  ['Out of office until May', 'Return-Path: <>\r\n', 'autoreply'],
  ['Hello', 'Auto-Submitted: auto-replied\r\n', 'autoreply'],
]) {
  test(`"${subject}" with ${headers.trim() || 'no marks'} is of the kind ${kind}`, async () => {
    const mail = await parseIncoming(Buffer.from(letterFrom('a@example.test', subject, 'Hello', headers)));
    assert.equal(recognise(mail).kind, kind);
  });
}

test('a multipart message whose boundary never comes still shows its text', async () => {
  assert.match((await read(typed('multipart/mixed; boundary=a', '--b\r\n\r\nHello\r\n--b--'))).text, /Hello/);
});
