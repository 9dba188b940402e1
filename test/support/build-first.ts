import { execSync } from "node:child_process";

// The command and the page are tested as they are built, so the build must not be stale.
export default function setup() {
  if (!process.env.ZIPFORK_SKIP_BUILD)
    execSync("npm run --silent build -- --if-stale", {
      stdio: "inherit",
      env: { ...process.env, NODE_ENV: "production" },
    });
}
