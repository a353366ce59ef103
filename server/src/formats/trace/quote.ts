const LONGEST_QUOTE = 80;

/** A piece of a user's file, made short and safe to print. */
export function quote(text: string): string {
  const shown = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text;
  return `"${shown.replaceAll("\t", " ").replace(/\p{C}/gu, "\ufffd")}"`;
}
