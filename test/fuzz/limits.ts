import { DEFAULT_LIMITS } from "../../src/base/limits.js";

export const limits = { ...DEFAULT_LIMITS, pixels: 2 ** 22, totalSize: 2 ** 26 };
