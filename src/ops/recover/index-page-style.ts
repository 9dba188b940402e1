/** Whatever is out of sight is neither laid out nor loaded, which keeps a page of thousands of files quick. */
export const INDEX_STYLE = `
:root{color-scheme:light dark;--page:#f4f5f3;--card:#fff;--ink:#1a2220;--soft:#56615e;--line:#dbe0dd;--wash:#f3f5f4;
--accent:#0f766e;--warning:#8a5a00;--mat:#e9ecea}
@media (prefers-color-scheme:dark){:root{--page:#111514;--card:#1a201f;--ink:#e6ebe9;--soft:#9fada9;--line:#313a38;
--wash:#232b29;--accent:#5fd0c2;--warning:#f0bd5c;--mat:#a9b1ae}}
*{box-sizing:border-box}
body{max-width:76rem;margin:0 auto;padding:2rem 1.25rem 4rem;background:var(--page);color:var(--ink);
font:15px/1.45 system-ui,sans-serif;overflow-wrap:anywhere}
h1,h2,h3,p,ul,pre{margin:0;padding:0}
ul{list-style:none}
a{color:var(--accent);text-decoration:none}
a:hover{text-decoration:underline}
small,summary,header p,h2 span,h3{color:var(--soft)}
small{font-size:.78rem}
summary{cursor:pointer;padding:.4rem 0;font-size:.85rem}
header{margin-bottom:1.25rem}
h1{font-size:1.9rem;line-height:1.2;margin:.1rem 0 .5rem}
header .total{color:var(--ink);font-size:1.1rem;margin-bottom:.25rem}
nav,section{background:var(--card);border:1px solid var(--line);border-radius:12px;padding:1rem 1.25rem;margin-bottom:1rem}
nav{padding-block:.4rem}
nav ul{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(100%,20rem),1fr));gap:.5rem 1.5rem;margin:.25rem 0 .75rem}
nav li{display:grid;grid-template-columns:32px 1fr;gap:.65rem;align-items:center;line-height:1.25}
nav li>span:first-child{height:32px;border-radius:5px;background:var(--wash);display:grid;place-items:center;color:var(--soft)}
nav img{max-width:32px;max-height:32px;width:auto;height:auto;background:var(--mat);border-radius:4px}
nav small{display:block}
section{content-visibility:auto;contain-intrinsic-size:auto 24rem}
h2{font-size:1.15rem}
h2 span{display:block;font-size:.8rem;font-weight:400}
h3{font-size:.72rem;letter-spacing:.06em;text-transform:uppercase;margin:1.1rem 0 .5rem}
.warning{color:var(--warning);font-size:.85rem}
.shelves{display:flex;flex-wrap:wrap;column-gap:1.5rem}
.shelves>div{flex:var(--cards) 1 calc(var(--cards)*(var(--cell) + .75rem));min-width:0}
section ul{display:grid;gap:.75rem;grid-template-columns:repeat(auto-fill,minmax(min(100%,var(--cell)),1fr))}
section li{min-width:0;font-size:.82rem;line-height:1.3}
section li small{display:block}
.pictures{--cell:10rem;--height:8.5rem}
.icons{--cell:5.25rem;--height:5rem}
.icons li{text-align:center}
.sounds,.movies{--cell:17rem}
.texts{--cell:15rem}
.shelves>.fonts{--cell:40rem;flex-grow:100}
.screen-fonts{--cell:22rem}
.texts ul,.screen-fonts ul,.fonts ul{grid-template-columns:repeat(auto-fit,minmax(min(100%,var(--cell)),1fr))}
section>details{--cell:14rem;margin-top:.5rem}
section>details ul{row-gap:.25rem}
.mat{display:flex;align-items:center;justify-content:center;height:var(--height);padding:.4rem;margin-bottom:.3rem;
border-radius:8px;background:var(--mat);color:#3c4543}
.mat img{max-width:100%;max-height:100%;object-fit:contain}
.pixels{image-rendering:pixelated}
.sounds li,.texts li,.movies li,.screen-fonts li,.fonts li{background:var(--wash);border-radius:8px;padding:.6rem .75rem}
audio{display:block;width:100%;height:2.25rem;margin-top:.4rem}
pre{font:inherit;white-space:pre-wrap;max-height:6.5em;overflow:hidden;margin-top:.3rem}
.specimen{font-size:2rem;line-height:1.3;margin-top:.2rem}
.specimen+.specimen{font-size:1.1rem}
.screen-fonts .specimen{line-height:1.25;max-height:2.5em;overflow:hidden;-webkit-font-smoothing:none}
.forms a{margin-left:.5em;color:var(--soft);text-decoration:underline;white-space:nowrap}
@media (max-width:36rem){body{padding:1.25rem .6rem 3rem}nav,section{padding-inline:.8rem}h1{font-size:1.45rem}
.pictures{--cell:8rem;--height:7rem}.icons{--cell:4.6rem;--height:4.8rem}.specimen{font-size:1.5rem}}
`;
