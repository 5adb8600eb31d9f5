import * as z from 'zod';
import { count, seconds } from './option-types.js';

const MB = 1024 * 1024;

export const limitOptions = z.strictObject({
  pageBytes: count.default(5 * MB),
  stylesheetBytes: count.default(5 * MB),
  nesting: count.max(1000).default(200),
  images: count.default(500),
  imagePixels: count.default(100_000_000),
  embeddedImageBytes: z
    .number()
    .int()
    .nonnegative()
    .default(5 * MB),
  renderSeconds: seconds.positive().default(30),
  fileBytes: count.default(100 * MB),
  unpackedBytes: count.default(500 * MB),
  attachmentBytes: count.default(50 * MB),
  recipients: count.default(2_000_000),
});
