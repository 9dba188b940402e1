#!/usr/bin/env node
// From version 22 on, Node can keep compiled code between runs. That holds only for what is loaded after the call.
import module from "node:module";

(module as { enableCompileCache?: () => unknown }).enableCompileCache?.();
void import("./main.js").then(({ main }) => main());
