import type { Kind } from "../kind.js";

/** Chrome's and Mozilla's references for manifest.json. A web app's manifest has the same name, but no such version. */
export const extension: Kind = {
  title: "a browser extension",
  readers: "browsers and their extension stores",
  markers: ["manifest.json"],
  // Browsers allow comments in it, so it need not be JSON.
  confirm: async (found) => /"manifest_version"\s*:\s*\d/.test(await found.text(found.marker)),
  needs: ["wrapper-folder"],
  goesByNames: true,
};

/** The Minecraft Wiki on pack.mcmeta for the Java edition, and Microsoft's add-on reference for Bedrock. */
export const minecraft: Kind = {
  title: "a Minecraft pack",
  readers: "Minecraft and its servers",
  markers: ["pack.mcmeta", "manifest.json"],
  async confirm(found) {
    const text = await found.text(found.marker);
    const keys = /mcmeta$/i.test(found.marker) ? ["pack"] : ["format_version", "header", "modules"];
    return keys.every((key) => text.includes(`"${key}"`));
  },
  needs: ["wrapper-folder"],
};

/** What Xcode exports: the app lies in a folder named Payload, at the root. */
export const ipa: Kind = {
  title: "an iOS app",
  readers: "App Store Connect and iOS",
  markers: ["Payload/*.app/Info.plist"],
  confirm: () => true,
  needs: ["wrapper-folder"],
};
