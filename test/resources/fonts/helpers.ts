import { addedLater, improved } from "../../../src/resources/convert.js";
import { convertAll } from "../helpers.js";

/** The first conversion of a fork, with all that it makes once libraries have loaded and the input has ended. */
export async function convertFully(resources, options = {}) {
  const conversion = await improved(convertAll([resources].flat(), options)[0]);
  const later = conversion.addLater ? await addedLater(conversion.addLater) : { files: [] };
  return {
    ...conversion,
    files: [...later.files, ...conversion.files],
    problem: conversion.problem ?? later.problem ?? null,
  };
}
