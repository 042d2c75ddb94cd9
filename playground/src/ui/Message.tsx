import type { JSX } from "preact";

/** A sentence of the compiler's, which sets code between backquotes. */
export function Message({ text }: { text: string }): JSX.Element {
  return (
    <>{text.split(/`([^`]+)`/).map((part, at) => (at % 2 === 1 ? <code>{part}</code> : part))}</>
  );
}
