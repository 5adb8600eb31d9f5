/** A code keeps its meaning in every release. docs/preflight.md explains each. */
export type WarningCode =
  | 'field-unfilled'
  | 'field-misspelt'
  | 'field-cut'
  | 'field-link'
  | 'field-format'
  | 'condition-undecided'
  | 'condition-value'
  | 'subject-empty'
  | 'except-unmatched'
  | 'rows-differ'
  | 'file-shared'
  | 'gmail-clip'
  | 'image-missing'
  | 'image-budget'
  | 'image-svg'
  | 'link-localhost'
  | 'link-missing'
  | 'template-syntax'
  | 'content-lost'
  | 'css-unsupported'
  | 'css-counter'
  | 'css-missing'
  | 'css-too-large'
  | 'record-duplicate'
  | 'domain-typo'
  | 'from-unaligned'
  | 'page-restricted';

/** Something that the sender should look at before sending, and can do something about. */
export interface Warning {
  code: WarningCode;
  message: string;
}
