// Apart from client.ts, because the published declarations name it and must load without pg's types.

/** What the server adds to an error. One that the client made has none of it. */
export interface PgError extends Error {
  code?: string;
  severity?: string;
  detail?: string;
  table?: string;
  constraint?: string;
  routine?: string;
}
