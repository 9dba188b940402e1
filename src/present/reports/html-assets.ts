export const STYLE_SHEET = `
:root { color-scheme: light dark; --ink: #1d2129; --soft: #5b6270; --line: #dde0e6; --page: #f6f7f9; --card: #fff;
  --high: #b3261e; --warning: #8a5a00; --info: #2a5db0; }
@media (prefers-color-scheme: dark) { :root { --ink: #e7e9ee; --soft: #a0a7b4; --line: #343944; --page: #14161b;
  --card: #1d2027; --high: #ff8f87; --warning: #f0bd5c; --info: #8db5f7; } }
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 76rem; padding: 2rem 1rem; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.6rem; } h2 { margin: 2rem 0 .6rem; font-size: 1.15rem; }
.soft, th { color: var(--soft); }
.high { --level: var(--high); } .warning { --level: var(--warning); } .info { --level: var(--info); }
.level { color: var(--level); font-weight: 600; white-space: nowrap; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(16rem, 1fr)); gap: .6rem; padding: 0; list-style: none; }
.cards li { padding: .6rem .8rem; background: var(--card); border: 1px solid var(--line); border-left: 4px solid var(--level);
  border-radius: 6px; }
.cards b, .cards small { display: block; }
svg { width: 100%; height: 90px; background: var(--card); border: 1px solid var(--line); border-radius: 6px; fill: var(--info); }
.axis { display: flex; justify-content: space-between; margin: 0 0 .6rem; font-size: .85rem; }
.scroll { overflow: auto; background: var(--card); border: 1px solid var(--line); border-radius: 6px; }
.short { max-height: 22rem; }
table { width: 100%; min-width: 40rem; border-collapse: collapse; }
th, td { padding: .4rem .7rem; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); }
th { font-size: .85rem; white-space: nowrap; } time, code { white-space: nowrap; } td:last-child { width: 45%; }
.value { max-height: 9rem; overflow: auto; font: .85rem/1.45 ui-monospace, monospace; white-space: pre-wrap; }
form { display: flex; flex-wrap: wrap; gap: .6rem; align-items: center; margin-bottom: .6rem; }
input, select, button { padding: .35rem .6rem; font: inherit; } input { flex: 1 1 14rem; } button { margin-top: .6rem; }
`;

/** Rows past the first page wait as inert text, so that a report of a million findings still opens. */
export const SCRIPT = `
const [form, body, more, status] = ["filter", "rows", "more", "status"].map((id) => document.getElementById(id));
const rows = [...[...body.rows].map((row) => row.outerHTML), ...document.getElementById("rest").textContent.split("\\n")]
  .filter(Boolean);
const plain = (html) => html.replace(/<[^>]*>/g, " ").replace(/&(#39|quot|lt|gt|amp);/g,
  (_, name) => ({ "#39": "'", quot: '"', lt: "<", gt: ">", amp: "&" })[name]).toLowerCase();
let [texts, shown] = [null, PAGE];
function render() {
  const words = form.text.value.normalize("NFC").toLowerCase().split(/\\s+/).filter(Boolean);
  if (words.length > 0) texts ??= rows.map(plain);
  const found = rows.filter((row, at) =>
    row.startsWith('<tr class="' + form.level.value) && words.every((word) => texts[at].includes(word)));
  body.innerHTML = found.slice(0, shown).join("");
  more.hidden = found.length <= shown;
  status.textContent = Math.min(shown, found.length).toLocaleString() + " of " + found.length.toLocaleString() + " shown";
}
form.oninput = () => { shown = PAGE; render(); };
form.onsubmit = (event) => event.preventDefault();
more.onclick = () => { shown += PAGE; render(); };
render();
`;
