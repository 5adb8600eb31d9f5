import type { SmtpOptions } from './options.js';

/** The providers' published limits. SES's are those of its sandbox, since each account has its own afterwards. */
export function presetFor({ preset, region = 'us-east-1' }: SmtpOptions): Partial<SmtpOptions> {
  const submission = { port: 587, tls: 'starttls' } as const;
  switch (preset) {
    case 'microsoft365':
      return {
        ...submission,
        host: 'smtp.office365.com',
        connections: 3,
        rates: { messagesPerMinute: 30, messagesPerDay: 10_000 },
      };
    case 'google':
      return { ...submission, host: 'smtp.gmail.com', rates: { messagesPerDay: 2000 } };
    case 'ses':
      return {
        ...submission,
        host: `email-smtp.${region}.amazonaws.com`,
        rates: { messagesPerSecond: 1, messagesPerDay: 200 },
      };
    default:
      return {};
  }
}
