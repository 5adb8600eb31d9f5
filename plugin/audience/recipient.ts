/** One person who gets a copy. */
export interface Recipient {
  email: string;
  name: string;
  /** Their values, under the names that the file or record gives them. */
  fields: Record<string, string>;
  /** The name of their own attachment, with `attachEach`. */
  attachment?: string;
}

/** Something that the sender picked and that gets no copy. */
export interface Skipped {
  item: string;
  reason: string;
}
