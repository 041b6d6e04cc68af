// Reading a user's text file, in any encoding that a spreadsheet or an editor may have saved it in.

/**
 * A byte order mark means UTF-16. Other text is UTF-8, or Windows-1252 if it is not valid UTF-8.
 * @param {ArrayBuffer} buffer
 */
export function decodeText(buffer) {
  const bytes = new Uint8Array(buffer);
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
