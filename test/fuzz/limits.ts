import { DEFAULT_LIMITS } from "../../src/index.js";

export const limits = { ...DEFAULT_LIMITS, pixels: 2 ** 22, totalSize: 2 ** 26 };
