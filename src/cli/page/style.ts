export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f6f7f9; --line: #d9dde3; --text: #1f2328; --faint: #626b76;
  --lit: #e6f0ff; --link: #0a5cc7; --provider: #17773a; --guard: #8241d6; --plugin: #0b7285;
  --open: #8a5a00; --open-fill: #fff1c7; --bad: #c4202b; --bad-fill: #ffe9e9;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171c; --panel: #1b1f26; --line: #323945; --text: #e4e8ee; --faint: #9aa4b2;
    --lit: #1c2f4d; --link: #7ab4ff; --provider: #62cf88; --guard: #c7a2ff; --plugin: #5ccfe0;
    --open: #f0c358; --open-fill: #3b3012; --bad: #ff8f94; --bad-fill: #451c20;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  display: grid; grid-template: auto minmax(0, 1fr) / minmax(250px, 22%) minmax(0, 1fr) minmax(300px, 30%);
  height: 100vh; margin: 0; background: var(--page); color: var(--text); font: 13px/1.5 system-ui, sans-serif;
}
header { grid-column: 1 / -1; display: flex; flex-wrap: wrap; gap: 4px 18px; align-items: baseline; padding: 10px 16px; border-bottom: 1px solid var(--line); color: var(--faint); }
h1, h3 { margin: 0; color: var(--text); font-size: 15px; overflow-wrap: anywhere; }
h2 { margin: 16px 0 6px; color: var(--faint); font-size: 11px; letter-spacing: .06em; text-transform: uppercase; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
button { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: left; cursor: pointer; }
.hint { margin: 0; color: var(--faint); }
.badge { padding: 0 6px; border-radius: 9px; font-size: 11px; white-space: nowrap; }
.open { background: var(--open-fill); color: var(--open); }
.bad { background: var(--bad); color: var(--page); }

nav { display: flex; flex-direction: column; border-right: 1px solid var(--line); background: var(--panel); }
#filter { margin: 10px; padding: 6px 8px; border: 1px solid var(--line); border-radius: 6px; background: var(--page); font: inherit; }
#routes { overflow: auto; }
#routes button { display: flex; gap: 6px; align-items: baseline; width: 100%; padding: 4px 12px; }
#routes button:hover, #routes [aria-pressed=true] { background: var(--lit); }
#routes [aria-pressed=true] { box-shadow: inset 3px 0 var(--link); }
#routes b { flex: 0 0 54px; color: var(--faint); font-size: 11px; }
.url { flex: 1; overflow-wrap: anywhere; }

main { overflow: auto; scroll-padding: 48px; }
.bar { position: sticky; top: 0; z-index: 1; display: flex; justify-content: space-between; align-items: baseline; padding: 10px 16px; background: var(--page); color: var(--faint); }
.bar h2 { margin: 0; }
#tree { position: relative; padding: 0 12px 24px 50px; }
#arcs { position: absolute; left: 0; width: 50px; height: 100%; fill: none; stroke: var(--provider); opacity: .75; }
.row {
  display: flex; gap: 12px; align-items: baseline; padding: 4px 8px 4px calc(6px + var(--depth) * 14px);
  background: repeating-linear-gradient(90deg, var(--line) 0 1px, transparent 1px 14px) 9px 0 / calc(var(--depth) * 14px) 100% no-repeat;
}
.text { display: flex; flex: 0 1 auto; flex-wrap: wrap; gap: 0 8px; align-items: baseline; overflow-wrap: anywhere; }
.name { font-weight: 600; }
.route .name, .task .name { font-weight: 400; }
.route .name:hover, .task .name:hover { text-decoration: underline; }
.providers .name { color: var(--provider); }
.middleware .name, .interceptor .name { color: var(--guard); }
.plugin .name { color: var(--plugin); }
.config .name, .routes .name, .group .name, .detail, .needs { color: var(--faint); font-weight: 400; }
.needs a { margin-left: 2px; }
.source { flex: 1 1 0; min-width: 0; text-align: right; overflow: hidden; color: var(--faint); font-size: 11px; text-overflow: ellipsis; white-space: nowrap; }
.lit { background-color: var(--lit); }
.faulty { background-color: var(--bad-fill); }
.row:target { outline: 2px solid var(--link); outline-offset: -2px; }
.picked .row:not(.lit, .faulty) { opacity: .45; }
.picked.focused .row:not(.lit) { display: none; }

aside { overflow: auto; padding: 12px 16px; border-left: 1px solid var(--line); background: var(--panel); overflow-wrap: anywhere; }
ol, ul { margin: 0; padding-left: 22px; }
li { padding: 2px 0; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 3px 8px 3px 0; border-top: 1px solid var(--line); text-align: left; vertical-align: top; }
th, td.hint { overflow-wrap: break-word; }
.shadows { color: var(--open); }
.fault { margin-top: 8px; padding: 8px 10px; border-left: 3px solid var(--bad); background: var(--bad-fill); }
pre { margin: 4px 0 0; font-size: 11.5px; white-space: pre-wrap; }

@media (max-width: 860px) {
  body { display: block; height: auto; }
  nav { max-height: 40vh; }
}
`;
