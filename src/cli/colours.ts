const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

export type Colour = keyof typeof CODES;
export type Paint = (colour: Colour, text: string) => string;

export function isLiveTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}

export function painterFor(stream: NodeJS.WriteStream): Paint {
  if (!isLiveTerminal(stream) || process.env.NO_COLOR) return (_, text) => text;
  return (colour, text) => text && `\x1b[${CODES[colour]}m${text}\x1b[0m`;
}
