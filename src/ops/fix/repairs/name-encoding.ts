import { MARK, type Mending } from "../mending.js";

export async function markUtf8(mending: Mending): Promise<void> {
  const { headers } = mending;
  const unmarked = await mending.all((index) => headers.nameEncoding(index) === "unmarked");
  mending.mark(unmarked, MARK.utf8);
  mending.report("name-encoding", unmarked, "the name is UTF-8 but is not marked so, and Windows and Python garble it");

  const legacy = await mending.all((index) => headers.nameEncoding(index) === "legacy");
  mending.mark(legacy, MARK.name);
  mending.report(
    "name-encoding",
    legacy,
    "the name is in an old encoding, which other systems garble and Java refuses",
    true,
  );

  const unknown = "its name is not UTF-8, and stays as it is";
  for (const index of await mending.all((one) => headers.nameEncoding(one) === "unknown"))
    mending.say("warning", "fix.name-encoding", index, unknown, { remedy: "encoding" });
}
