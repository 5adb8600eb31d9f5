/** Where Pagepost reports trouble. A pino logger fits. */
export interface Logger {
  debug?(details: object, message: string): void;
  warn(details: object, message: string): void;
  error(details: object, message: string): void;
}

export const standardError: Logger = {
  debug: (_details, message) => console.error(message),
  warn: (_details, message) => console.error(`Pagepost: ${message}`),
  error: (details, message) => console.error(`Pagepost: ${message}`, ...('err' in details ? [details.err] : [])),
};
