/** Runs in the browser. It only moves markup that was escaped when the page was written. */
export const SCRIPT = `
const byId = (id) => document.getElementById(id);
const tree = byId('tree');
const rows = [...tree.querySelectorAll('.row')];
const buttons = [...byId('routes').children];
const hint = [...byId('details').children];
const targetOf = (link) => byId(link.hash.slice(1));
let picked;

function pick(id) {
  picked = id === picked ? undefined : id;
  const lit = new Set();
  if (picked) {
    const layers = byId('layers-' + id);
    const props = byId(layers.dataset.props);
    byId('details').replaceChildren(layers.content.cloneNode(true), props.content.cloneNode(true));
    for (let row = byId(id); row; row = byId(row.dataset.parent)) lit.add(row);
    for (const link of byId('details').querySelectorAll('a')) lit.add(targetOf(link));
  } else {
    byId('details').replaceChildren(...hint);
  }
  for (const row of rows) {
    const isEntryOfLit = row.classList.contains('entry') && lit.has(byId(row.dataset.parent));
    row.classList.toggle('lit', lit.has(row) || isEntryOfLit);
  }
  for (const button of buttons) button.setAttribute('aria-pressed', button.dataset.route === picked);
  draw();
  byId(id).scrollIntoView({ block: 'nearest' });
}

function draw() {
  tree.classList.toggle('picked', picked !== undefined);
  tree.classList.toggle('focused', byId('focus').checked);
  const isShown = (row) => row.offsetHeight > 0 && (!picked || row.classList.contains('lit'));
  const arcs = [...tree.querySelectorAll('.needs a')]
    .map((link) => [link.closest('.row'), targetOf(link)])
    .filter((ends) => ends.every(isShown))
    .map(([from, to]) => arc(from.offsetTop + 12, to.offsetTop + 16));
  // In a large tree, all of them at once would be one smear.
  byId('arcs').replaceChildren(...(picked || arcs.length <= 20 ? arcs : []));
}

function arc(from, to) {
  const path = document.createElementNS(byId('arcs').namespaceURI, 'path');
  const bend = Math.max(-8, 28 - Math.abs(from - to) / 6);
  path.setAttribute('d', ['M 48', from, 'C', bend, from, bend, to, 46, to, 'm -5 -3 l 5 3 l -5 3'].join(' '));
  return path;
}

function filter() {
  const words = byId('filter').value.toLowerCase().split(' ');
  for (const button of buttons) {
    button.hidden = !words.every((word) => button.textContent.toLowerCase().includes(word));
  }
}

document.addEventListener('click', ({ target }) => {
  const route = target.closest('[data-route]');
  const link = target.closest('a');
  if (route) pick(route.dataset.route);
  else if (link && targetOf(link).offsetHeight === 0) pick(picked);
});
byId('filter').addEventListener('input', filter);
byId('focus').addEventListener('change', draw);
addEventListener('resize', draw);
draw();
`;
