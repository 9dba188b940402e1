import { expect, test } from "vitest";
import { finderZip, fixed, JAR, wheel } from "../../support/packages.js";
import { namesIn, zip } from "../../support/zip.js";

const within = (folder, files) => Object.keys(files).map((name) => folder + name);
const lifted = async (input, options) => namesIn((await fixed(input, options)).output).filter((n) => !n.endsWith("/"));

test.each([
  ["python", wheel({ "menu/__init__.py": "" }), "wheel"],
  ["layer/python/lib/python3.12/site-packages", wheel({ "menu.py": "" }), "wheel"],
  ["plugins/com.acme_1.0", JAR, "jar"],
  ["com.acme_1.0", { ...JAR, "plugin.xml": "<plugin/>" }, "jar"],
  ["nodejs/node_modules/menu", { "manifest.json": '{"manifest_version":3}' }, "extension"],
  ["world/datapacks/menu", { "pack.mcmeta": '{"pack":{}}' }, "minecraft"],
  ["roads", { "__init__.py": "", "a.shp": "a", "a.shx": "b", "a.dbf": "c" }, "shapefile"],
])("%s stays around its package, unless the kind is named", async (folder, files, kind) => {
  const input = finderZip(files, folder);
  expect(await lifted(input)).toEqual(within(`${folder}/`, files));
  expect((await lifted(input, { for: kind })).sort()).toEqual(Object.keys(files).sort());
});

test("an archive that is named as a wheel is one, whatever its folder is called", async () => {
  const files = wheel({ "menu.py": "" });
  expect(await lifted(finderZip(files, "python"), { name: "menu-1.0-py3-none-any.whl" })).toEqual(Object.keys(files));
});

test.each([
  ["site.war", { "WEB-INF/classes/META-INF/MANIFEST.MF": "Manifest-Version: 1.0" }],
  ["site.WAR", { "WEB-INF/web.xml": "<a/>", "index.jsp": "" }],
  ["app.ear", { "META-INF/application.xml": "<a/>", "a.txt": "" }],
  ["a.mcworld", { "level.dat": "a", "db/CURRENT": "b" }],
  ["a.xpi", { "install.rdf": "<a/>" }],
  ["a.vsix", { "extension.vsixmanifest": "<a/>", "extension/package.json": "{}" }],
  ["a.pkpass", { "pass.json": "{}", "icon.png": "a" }],
  ["a.sketch", { "document.json": "{}", "pages/a.json": "{}" }],
  ["a.egg", { "EGG-INFO/PKG-INFO": "a" }],
])("%s is lifted as far as its marker, and only under that name", async (name, files) => {
  for (const folder of ["", "Desktop/top"])
    expect(await lifted(finderZip(files, folder), { name })).toEqual(Object.keys(files));
  expect(await lifted(finderZip(files, "top"), { name: "a.zip" })).toEqual(within("top/", files));
});

test("a package's name alone lifts nothing", async () => {
  expect(await lifted(finderZip({ "A.class": "a" }, "com/acme"), { name: "a.jar" })).toEqual(["com/acme/A.class"]);
});

/** The start of a class file, with its name as the first constant (JVM specification, 4.4.7). */
const classFile = (name) =>
  `\xca\xfe\xba\xbe\0\0\0\x34\0\x03\x01\0${String.fromCharCode(name.length)}${name}\x07\0\x01`;

test.each([
  ["myapp/", { "__init__.py": "", "handler.py": "" }, "myapp/"],
  ["Desktop/myapp/", { "__init__.py": "", "handler.py": "" }, "myapp/"],
  ["myapp/", { "handler.py": "from myapp import util", "util.py": "" }, "myapp/"],
  ["a/myapp/api/", { "handler.py": "import myapp.api.util", "util.py": "" }, "myapp/api/"],
  ["myapp/", { "lambda_function.py": "from . import util", "util.py": "" }, "myapp/"],
  ["myapp/", { "lambda_function.py": "import json", "__init__.py": "" }, ""],
  ["myapp/", { "handler.py": "import myapp", "myapp/__init__.py": "from . import a" }, ""],
  ["nodejs/node_modules/theme/", { bootstrap: "" }, "nodejs/node_modules/theme/"],
  ["nodejs/", { "index.mjs": "", "package.json": "{}" }, ""],
  ["nodejs/", { "index.js": "", "node_modules/a/index.js": "" }, "nodejs/"],
  ["nodejs/", { "shared.js": "" }, "nodejs/"],
  ["build/example/", { "Handler.class": classFile("example/Handler") }, "example/"],
  ["io/acme/", { "Handler.class": classFile("io/acme/Handler") }, "io/acme/"],
  ["build/", { "Handler.class": classFile("Handler") }, ""],
  ["example/", { "Handler.class": "unreadable" }, "example/"],
])("for Lambda, %s with %j becomes '%s'", async (folder, files, result) => {
  const input = zip(Object.entries(files).map(([name, data]) => [folder + name, data]));
  expect(await lifted(input, { for: "lambda" })).toEqual(within(result, files));
});
