import type { ForkIndex } from "./fork-index.js";
import { RESOURCE_TYPES } from "./resource-types.js";

/** Lets the converters of the input's other files look up this fork's resources of the `shared` types. */
export function shareResources(fork: ForkIndex): void {
  const { resources, unpackFailures, input, options } = fork;
  for (const resource of resources) {
    if (RESOURCE_TYPES[resource.type]?.shared && !unpackFailures.has(resource))
      input.add({ ...resource, name: fork.nameOf(resource) }, options.path ?? options.fileName);
  }
}
