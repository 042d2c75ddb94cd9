export function figure(number: number): string {
  return number.toLocaleString("en");
}

/** As in `1 step` and `2,000 steps`. */
export function count(number: number, noun: string): string {
  return `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
}
