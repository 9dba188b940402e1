// Tells what a caller passed. These avoid `instanceof`, which fails on a value from a test runner or
// another frame, since those have their own copies of the built-in classes.

export function hasMethod(value: unknown, name: string | symbol): boolean {
  return typeof (value as Record<string | symbol, unknown> | null | undefined)?.[name] === "function";
}

/** What a value is, in words: "undefined", "a string", "a Buffer". */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return "a list";
  const className = typeof value === "object" ? value.constructor?.name : undefined;
  const name = className && className !== "Object" ? className : typeof value;
  return `${/^[aeio]/i.test(name) ? "an" : "a"} ${name}`;
}

/** A plain view of the same bytes, or null if `value` is no `ArrayBuffer` and no view of one. */
export function asBytes(value: unknown): Uint8Array | null {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return Object.prototype.toString.call(value) === "[object ArrayBuffer]" ? new Uint8Array(value as ArrayBuffer) : null;
}
