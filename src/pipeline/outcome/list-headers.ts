/** Lists of names, in which neither order nor case matters. */
const NAME_LISTS = new Set(['vary', 'access-control-expose-headers', 'accept-ch']);

// Cache-Control, Allow and a security policy are lists too, but whoever sets one states all of it.
const LISTS = new Set([
  ...NAME_LISTS,
  'clear-site-data',
  'link',
  'proxy-authenticate',
  'server-timing',
  'set-cookie',
  'via',
  'www-authenticate',
]);

// A comma in quotes, or in a link's URL, separates nothing.
const MEMBER = /(?:"(?:\\.|[^"\\])*"|<[^<>]*>|[^,])+/gs;

/** Whether a second value of this header adds to the first. `name` is in lower case. */
export function isListHeader(name: string): boolean {
  return LISTS.has(name);
}

/** The value of a list header that was `earlier`, once `later` is added. */
export function addToList(name: string, earlier: unknown, later: unknown): string | string[] {
  if (name === 'set-cookie') return [earlier ?? [], later].flat().map(String);
  const [old, added] = [membersOf(earlier), membersOf(later)];
  if (NAME_LISTS.has(name)) return unionOf(name, [...old, ...added]).join(', ');
  // Code that reads the header and sets it again, longer, must not double what was there.
  if (indexOfRun(added, old) !== -1) return added.join(', ');
  return (indexOfRun(old, added) === -1 ? [...old, ...added] : old).join(', ');
}

/** What a list header has gained since it was `earlier`. */
export function addedSince(earlier: unknown, now: unknown): string {
  const [old, all] = [membersOf(earlier), membersOf(now)];
  const start = indexOfRun(all, old);
  return (start === -1 ? all : all.toSpliced(start, old.length)).join(', ');
}

function membersOf(value: unknown): string[] {
  const members = [value ?? []].flat().join(',').match(MEMBER) ?? [];
  return members.map((member) => member.trim()).filter((member) => member !== '');
}

function unionOf(name: string, members: string[]): string[] {
  if (name === 'vary' && members.includes('*')) return ['*'];
  const seen = new Set<string>();
  return members.filter(
    (member) => !seen.has(member.toLowerCase()) && seen.add(member.toLowerCase()),
  );
}

/** By runs and not by members, since two challenges may share a parameter. */
function indexOfRun(members: string[], run: string[]): number {
  if (run.length === 0) return 0;
  return members.findIndex((_, start) => run.every((member, at) => members[start + at] === member));
}
