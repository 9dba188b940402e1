import type { Context } from "../../base/context.js";
import type { Source } from "../../base/source.js";
import type { Container } from "../container.js";
import type { ZipDirectory } from "./directory.js";
import type { ZipEnd } from "./end.js";
import type { ZipLayout } from "./layout.js";
import type { Surroundings } from "./surroundings.js";

/** An open ZIP, as the modules that make up `ZipContainer` see it. */
export interface ZipParts extends Pick<Container, "load" | "heads" | "stream"> {
  readonly source: Source;
  readonly directory: ZipDirectory;
  readonly layout: ZipLayout;
  readonly end: ZipEnd;
  readonly surroundings: Surroundings;
  readonly context: Context;
}
