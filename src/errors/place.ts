import path from 'node:path';
import { locate, type Origin, type SourceLocation } from '../jsx/origin';

/** A spot in the tree that a message can point at. */
export interface Place {
  readonly label: string;
  readonly parent: Place | undefined;
  readonly origin: Origin | undefined;
}

const MAX_LABELS = 40;

/** `Server > DB(main) > Provider(users)`. The middle of a very long path is left out. */
export function pathOf(place: Place): string {
  const labels: string[] = [];
  for (let at: Place | undefined = place; at; at = at.parent) labels.push(at.label);
  labels.reverse();
  if (labels.length > MAX_LABELS) labels.splice(MAX_LABELS / 2, labels.length - MAX_LABELS, '…');
  return labels.join(' > ');
}

/** The file and line of a place, or of the nearest one above it that has them. */
export function locationOf(place: Place | undefined): SourceLocation | undefined {
  for (let at = place; at; at = at.parent) {
    const location = locate(at.origin);
    if (location) return location;
  }
  return undefined;
}

/** A file's name as a person would type it from the working directory. */
export function displayFile(file: string, line?: number): string {
  const relative = path.relative(process.cwd(), file);
  const name = relative === '' || relative.startsWith('..') ? file : relative;
  return line === undefined ? name : `${name}:${line}`;
}

/** The tree path, with the file and line where they are known. */
export function displayPlace(place: Place): string {
  const location = locationOf(place);
  return pathOf(place) + (location ? ` (${displayFile(location.file, location.line)})` : '');
}
