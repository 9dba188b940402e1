import type { Kind } from "../kind.js";

/** These lie beside a manifest in an Android app, whose order must stay, and in the sources of a Java project. */
const NOT_IN_A_JAR = ["AndroidManifest.xml", ".project", "pom.xml", "build.gradle", "build.gradle.kts"];

/** The JAR File Specification, and the documentation of `JarInputStream` for the order. */
export const jar: Kind = {
  title: "a Java archive",
  readers: "java -jar and Java's JarInputStream",
  markers: ["META-INF/MANIFEST.MF"],
  confirm: async (found) =>
    found.isNamed(/\.[jwe]ar$/i) ||
    (/^Manifest-Version: /im.test(await found.text(found.marker)) && !NOT_IN_A_JAR.some((path) => found.has(path))),
  needs: ["wrapper-folder", "entry-order"],
  leading: [/^META-INF\/MANIFEST\.MF$/i, /^META-INF\/[^/]+\.(?:SF|RSA|DSA|EC)$/i],
  goesByNames: true,
};
