// Amazon SES can mail its bounces and complaints as JSON, through SNS.
import type { Fields } from './fields.js';

function parseLeadingJson(text: string): Record<string, unknown> {
  // A relay breaks an overlong line with "!", and SNS adds a footer.
  const [body = ''] = text.replace(/!\r?\n ?/g, '').split(/^--[ \t]*\r?$/m, 1);
  const start = body.search(/^[ \t]*\{/m);
  try {
    return start < 0 ? {} : JSON.parse(body.slice(start));
  } catch {
    return {};
  }
}

/** Each recipient's fields, under the names that a standard report gives them. */
export function readNotification(text: string): { blocks: Fields[]; feedbackType?: string } | undefined {
  const outer = parseLeadingJson(text.slice(0, 100_000));
  const { bounce, complaint } = Object(typeof outer.Message === 'string' ? parseLeadingJson(outer.Message) : outer);
  const recipients: unknown = bounce?.bouncedRecipients ?? complaint?.complainedRecipients;
  if (!Array.isArray(recipients)) return undefined;
  const blocks = recipients.map((recipient) => {
    const { emailAddress = '', action = 'failed', status = '', diagnosticCode = '' } = Object(recipient);
    return {
      'final-recipient': String(emailAddress),
      action: String(action),
      status: String(status),
      'diagnostic-code': String(diagnosticCode),
    };
  });
  return { blocks, feedbackType: complaint && String(complaint.complaintFeedbackType ?? 'abuse') };
}
