// What Pagepost is compared with. The plain way inlines for each recipient, and the careful script once.
import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';
import { convert } from 'html-to-text';
import juice from 'juice';
import { createTransport } from 'nodemailer';

const { way, wiki, list, port, dkim } = JSON.parse(process.argv[2]);
const page = readFileSync(`${wiki}/News.html`, 'utf8')
  .replace(/\{(\w+)\|\w+\}/g, '{{$1}}')
  .replace('photo.png', 'cid:photo');
const attachments = [{ cid: 'photo', filename: 'photo.png', content: readFileSync(`${wiki}/photo.png`) }];
const people = readFileSync(list, 'utf8').trim().split('\n').slice(1).reverse();
const signing = dkim && {
  domainName: dkim.domain,
  keySelector: dkim.selector,
  privateKey: readFileSync(dkim.privateKeyFile),
};
const transport = createTransport({
  host: '127.0.0.1',
  port,
  pool: true,
  maxConnections: 4,
  maxMessages: Infinity,
  dkim: signing,
});

function plain() {
  const template = Handlebars.compile(page);
  return (values) => {
    const html = juice(template(values));
    return { html, text: convert(html) };
  };
}

function careful() {
  const inlined = juice(page);
  const [html, text] = [Handlebars.compile(inlined), Handlebars.compile(convert(inlined), { noEscape: true })];
  return (values) => ({ html: html(values), text: text(values) });
}

const bodyFor = { plain, careful }[way]();

async function sendSome() {
  while (people.length) {
    const [address, name, berth] = people.pop().split(',');
    await transport.sendMail({
      from: 'Club <club@example.test>',
      to: { name, address },
      subject: 'News',
      attachments,
      ...bodyFor({ name, berth }),
    });
  }
}

// Twice as many as there are connections, so that none of them waits.
await Promise.all(Array.from({ length: 8 }, sendSome));
transport.close();
