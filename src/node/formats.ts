// The rows that Node adds to the registry: the formats that an outside program reads for us.
import type { Engine } from "../base/engine.js";
import type { InputFormat } from "../containers/container.js";
import { withFormats } from "../containers/registry.js";
import { nodeEngine } from "./engine.js";
import { UNAR_FORMATS } from "./unar/rows.js";

const FORMATS: readonly InputFormat[] = [...UNAR_FORMATS];

const codec: Engine["codec"] = async (name, signal) => (await import("./codecs.js")).findCodec(name, signal);

export const engineWithFormats: Engine = withFormats({ ...nodeEngine, codec }, FORMATS);
