import { isMedia } from "../formats/whole-formats.js";
import type { FileStart } from "./input-format.js";

const LARGE_MEDIA = 2 ** 20;

/**
 * Whether to look past a file's start for a format that shows only at its end. Large pictures, sounds and movies are
 * most of the bytes in most archives, so they are not searched unless the user names them.
 */
export function isSearchable({ head, size, wasNamed }: FileStart): boolean {
  return wasNamed || size <= LARGE_MEDIA || !isMedia(head);
}
