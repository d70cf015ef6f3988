import type { Inspection } from '../../app/inspect';
import { diagramOf, type Box } from './diagram';
import { PLUGIN_NOTE } from './plugins';

/** Solid arrows are the tree. Dotted ones lead from a provider to what it needs. */
export function mermaidGraph(app: Inspection): string {
  const { boxes } = diagramOf(app);
  const faulty = boxes.filter(({ faults }) => faults.length > 0).map(({ id }) => id);
  const lines = [
    ...boxes.map(shapeOf),
    ...boxes.flatMap(({ id, parent, isEntry }) =>
      parent ? `${parent.id} ${isEntry ? '---' : '-->'} ${id}` : [],
    ),
    ...boxes.flatMap(({ id, needs }) =>
      needs.map(({ name, box }) => `${id} -.->|"${escape(name)}"| ${box.id}`),
    ),
  ];
  if (boxes.some(({ kind }) => kind === 'plugin')) lines.push(`note>"${PLUGIN_NOTE}"]`);
  if (faulty.length > 0) {
    lines.push('classDef fault stroke:#d1242f,stroke-width:3px', `class ${faulty.join(',')} fault`);
  }
  return ['flowchart TD', ...lines.map((line) => `  ${line}`)].join('\n');
}

function shapeOf({ id, kind, title, detail, faults }: Box): string {
  const lines = [title, detail, ...new Set(faults.map(({ code }) => code))];
  const text = `"${lines.filter(Boolean).map(escape).join('<br>')}"`;
  if (kind === 'route') return `${id}([${text}])`;
  if (kind === 'task') return `${id}[/${text}/]`;
  if (kind === 'middleware' || kind === 'interceptor') return `${id}{{${text}}}`;
  return kind === 'plugin' ? `${id}[[${text}]]` : `${id}[${text}]`;
}

// Mermaid reads HTML, Markdown and directives inside a label, but not in its entities. It also
// mangles the entities of any line that has "style" or "classDef" in it.
const MEANINGFUL = /[^\p{L}\p{N} ()/:.,_…-]|\b_|_\b|s(?=tyle)|c(?=lassDef)/gu;

function escape(text: string): string {
  return text.replace(MEANINGFUL, (mark) => `#${mark.codePointAt(0)};`);
}
