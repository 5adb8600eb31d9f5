import assert from 'node:assert/strict';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { readList } from '../support/audience.js';
import { readRows } from '../support/rows.js';

const card = (version, ...lines) => ['BEGIN:VCARD', `VERSION:${version}`, ...lines, 'END:VCARD', ''].join('\r\n');
const EMAIL = 'EMAIL:zoe@example.test';

const CARDS = {
  'groups, a photo and a preferred address': card(
    '3.0',
    'N:Roe;Zoë;;;',
    'FN:Zoë Roe',
    'EMAIL;type=WORK:work@example.test',
    'PHOTO;ENCODING=b:AAAA',
    ' BBBB',
    'item1.EMAIL;type=INTERNET;type=pref:zoe@example.test',
    'item1.X-ABLabel:_$!<Other>!$_',
  ),
  'the ranks of version 4': card(
    '4.0',
    'FN:Zoë Roe',
    'EMAIL;PREF=2:work@example.test',
    'EMAIL;LABEL="a:b";PREF=1:zoe@example.test',
  ),
  'N and no FN': card('2.1', 'N:Roe;Zoë', 'EMAIL;WORK:work@example.test', 'EMAIL;PREF;INTERNET:zoe@example.test'),
  "Android's soft line breaks": card(
    '2.1',
    'FN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=5A=6F=C3=',
    '=AB=20=52=6F=65=',
    '',
    'PHOTO;ENCODING=BASE64;JPEG:AAAA',
    'BB==',
    '',
    EMAIL,
  ),
  'quoted-printable in a code page': card('2.1', 'FN;CHARSET=ISO-8859-1;QUOTED-PRINTABLE:Zo=EB Roe', EMAIL),
  "Outlook's raw code page": Buffer.from(card('2.1', 'FN;CHARSET=Windows-1252:Zoë', ' Roe', EMAIL), 'latin1'),
  'a code page that is not stated': Buffer.from(card('3.0', 'FN:Zoë Roe', EMAIL), 'latin1'),
  'a fold inside a character': Buffer.from(
    card('3.0', 'FN:Zo\xc3', ' \xab Roe', 'EMAIL:zoe@exa', '\tmple.test'),
    'latin1',
  ),
  'UTF-16': iconv.encode(card('3.0', 'FN:Zoë Roe', EMAIL), 'utf-16be', { addBOM: true }),
  'small letters, a mark and no end': `\ufeffbegin:vcard\nfn:Zoë Roe\nemail;internet:zoe@example.test`,
  "an agent's card inside": card(
    '2.1',
    'AGENT:',
    card('2.1', 'FN:Agent', 'EMAIL:agent@example.test'),
    'FN:Zoë Roe',
    EMAIL,
  ),
};

for (const [kind, content] of Object.entries(CARDS)) {
  test(`reads a vCard with ${kind}`, async () =>
    assert.deepEqual((await readList(content)).people, ['Zoë Roe <zoe@example.test>']));
}

test('each card is a row with its plain fields, also one with no address', async () => {
  const content =
    card(
      '3.0',
      'FN:zoe@example.test',
      EMAIL,
      'ORG:Roe\\, Roe\\; Co;Sails',
      'ADR:;;1 Quay;Ghent;;9000;',
      'BDAY:19800301',
    ) + card('3.0', 'FN:Sam Sample');
  assert.deepEqual((await readRows(content)).table, [
    '1: Name|First name|Last name|Email 1 Value|Organisation|Department|Street|Town|Postcode|Birthday',
    '2: |||zoe@example.test|Roe, Roe; Co|Sails|1 Quay|Ghent|9000|1980-03-01',
    '9: Sam Sample|||||||||',
  ]);
  assert.match((await readList(content)).skipped[0].item, /Line 9.*Sam Sample/);
});

test('an LDIF export gives one copy for each person', async () => {
  const content = `version: 1\n\n# Crew\ndn: cn=Rita Roe,mail=rita@example.test\ncn: Rita Roe\nmozillaSecondEmail: work@example.test\nmail: rita@exa\n mple.test\n
dn: cn=Zoe\ncn:: ${Buffer.from('Zoë Roe').toString('base64')}\nmail: zoe@example.test`;
  assert.deepEqual((await readList(content)).people, ['Rita Roe <rita@example.test>', 'Zoë Roe <zoe@example.test>']);
});
