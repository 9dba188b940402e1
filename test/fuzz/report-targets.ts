// The parsers that only `show` and `audit` use.
import assert from "node:assert/strict";
import { portableEngine } from "../../src/base/portable-engine.js";
import { unpackDropbox } from "../../src/formats/attributes/dropbox.js";
import { parseCheckOut } from "../../src/formats/resource-map/projector.js";
import { ckid, DROPBOX_ATTRIBUTE } from "../support/reports.js";

export const REPORT_TARGETS = {
  ckid: { seeds: [ckid(), ckid({ comment: "" })], run: (input) => parseCheckOut(input) },
  dropbox: {
    seeds: [DROPBOX_ATTRIBUTE],
    run: (input) => assert.ok(JSON.stringify(unpackDropbox(input, portableEngine.inflateStart))),
  },
};
