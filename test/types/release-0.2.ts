// What release 0.2 adds to the public types. It is type-checked and never run.
import type { Mailing, Pagepost, Transport } from 'pagepost';
import { same } from './exact.js';

declare const pagepost: Pagepost;

export const paused: AsyncIterable<Mailing> = pagepost.mailings({
  state: 'paused',
  page: 'News',
  senderId: 'operator',
});
const { waiting } = await pagepost.mailing('id');
same<NonNullable<typeof waiting>['reason'], string>();
same<NonNullable<typeof waiting>['until'], Date | null>();

for await (const { reasonCode } of pagepost.deliveries('id')) same<typeof reasonCode, string | null>();
for await (const { kind } of pagepost.responses('id'))
  same<typeof kind, 'reply' | 'autoreply' | 'bounce' | 'delay' | 'complaint'>();
const { html } = await pagepost.copy('id', 1);
same<typeof html, string | null>();

for (const { result } of (await pagepost.doctor({ sendTo: 'a@example.test' })).findings)
  same<typeof result, 'pass' | 'warn' | 'fail'>();

const { stored } = await pagepost.mailbox.fetch();
same<typeof stored, number>();
for (const { isNew } of await pagepost.mailbox.import('mail.mbox')) same<typeof isNew, boolean>();
for await (const { id } of pagepost.mailbox.list({ folder: 'trash', search: 'boat' })) {
  const { attachments } = await pagepost.mailbox.read(id);
  same<(typeof attachments)[number]['content'], Buffer>();
}

pagepost.on('mailing', ({ id, state, previousState }) => id + state + previousState);
pagepost.on('response', ({ mailingId, email, hard }) => mailingId + email + hard);
pagepost.on('suppression', ({ email, topic, reason }) => email + topic + reason);
// @ts-expect-error A filter is checked.
pagepost.mailings({ state: 'sent' });

declare const other: Transport;
export const delegating: Transport = {
  async send(message) {
    return other.send(message);
  },
};

const preview = await pagepost.preview({
  ...{ page: 'Reminder', where: 'paid = no', eachRow: true, attachEach: '{no}.pdf', preheader: 'Soon' },
  except: { groups: ['committee'], to: 'a@example.test', mailings: ['id'] },
});
same<typeof preview.filteredOut, number>();
same<(typeof preview.branches)[number]['met'], number>();

const series = await pagepost.series.create({
  page: 'Rota',
  repeat: 'FREQ=DAILY',
  sendAt: '09:00',
  showChanges: 'added',
});
same<typeof series.next, Date[]>();
same<typeof series.state, 'active' | 'paused' | 'ended'>();
same<Awaited<ReturnType<typeof pagepost.series.run>>['mailing'], string | null>();
