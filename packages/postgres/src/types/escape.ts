/** A backslash needs the `E` form, which means the same whatever `standard_conforming_strings` says. */
export function escapeString(text: string): string {
  const quoted = text.replaceAll("'", "''");
  return text.includes('\\') ? ` E'${quoted.replaceAll('\\', '\\\\')}'` : `'${quoted}'`;
}

export function escape(encoded: unknown): string {
  if (Buffer.isBuffer(encoded)) return escapeString(`\\x${encoded.toString('hex')}`);
  const bare = typeof encoded === 'boolean' || typeof encoded === 'bigint' || Number.isFinite(encoded);
  return bare ? String(encoded) : escapeString(String(encoded));
}
