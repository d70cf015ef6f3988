import type { Debugger, Runtime, Session } from 'node:inspector';
import { findSourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';
import type { SourceLocation } from '../../jsx/origin';

// What only V8 knows of a function. The session is within this thread: it opens no port, and
// answers at once. Where Node has no inspector, every question here has no answer.

type Remote = Runtime.RemoteObject;
type Members = Map<string, Remote | undefined>;

const BOX = 'tagliatelle.inspected';

class Engine {
  /** Values cross to the inspector and back through this. */
  private readonly box: { value?: unknown } = {};
  private readonly boxId: string | undefined;
  private scripts: Map<string, string> | undefined = undefined;

  constructor(private readonly session: Session) {
    session.connect();
    // Under jest, `globalThis` is not the one that the inspector sees.
    const main = runInThisContext('globalThis') as object;
    Reflect.set(main, BOX, this.box);
    const expression = `globalThis[${JSON.stringify(BOX)}]`;
    this.boxId = this.ask<{ result: Remote }>('Runtime.evaluate', { expression })?.result.objectId;
    Reflect.deleteProperty(main, BOX);
  }

  slotsOf(value: object): Members {
    this.box.value = value;
    return this.membersOf(
      this.callOnBox('function () { return this.value }'),
      'internalProperties',
    );
  }

  membersOf(remote: Remote | undefined, part: 'result' | 'internalProperties' = 'result'): Members {
    const query = { objectId: remote?.objectId, ownProperties: true };
    const found = this.ask<Runtime.GetPropertiesReturnType>('Runtime.getProperties', query);
    return new Map(found?.[part]?.map(({ name, value }) => [name, value]));
  }

  valueOf(remote: Remote | undefined): unknown {
    if (remote?.objectId === undefined) return remote?.value;
    this.box.value = undefined;
    this.callOnBox('function (value) { this.value = value }', [{ objectId: remote.objectId }]);
    return this.box.value;
  }

  urlOf(scriptId: string): string | undefined {
    if (!this.scripts?.has(scriptId)) {
      const scripts = (this.scripts = new Map<string, string>());
      this.session.on('Debugger.scriptParsed', ({ params }) => {
        scripts.set(params.scriptId, params.url);
      });
      this.ask('Debugger.enable');
      this.ask('Debugger.disable');
      this.session.removeAllListeners('Debugger.scriptParsed');
    }
    return this.scripts.get(scriptId);
  }

  private callOnBox(functionDeclaration: string, given: object[] = []): Remote | undefined {
    const call = { objectId: this.boxId, functionDeclaration, arguments: given };
    return this.ask<{ result: Remote }>('Runtime.callFunctionOn', call)?.result;
  }

  private ask<Answer>(method: string, params: object = {}): Answer | undefined {
    let answer: Answer | undefined;
    this.session.post(method, params, (error, result) => {
      if (!error) answer = result as Answer;
    });
    return answer;
  }
}

let opened: Engine | null | undefined;

function engine(): Engine | null {
  if (opened !== undefined) return opened;
  try {
    return (opened = new Engine(new (process.getBuiltinModule('node:inspector').Session)()));
  } catch {
    return (opened = null);
  }
}

/** What a bound function or a proxy calls, with which `this`, and after how many arguments. */
export function targetOf(fn: object): { target: unknown; self: unknown; skipped: number } {
  const v8 = engine();
  const slots = v8?.slotsOf(fn);
  const slot = (name: string): unknown => v8?.valueOf(slots?.get(`[[${name}]]`));
  return {
    target: slot('TargetFunction') ?? slot('Target'),
    self: slot('BoundThis'),
    skipped: (slot('BoundArgs') as unknown[] | undefined)?.length ?? 0,
  };
}

const closures = new WeakMap<object, Members[]>();

/** The value of a variable that `fn` takes from the code around it. Globals are left out. */
export function closedOver(fn: object, name: string): unknown {
  const v8 = engine();
  if (!v8) return undefined;
  const scopes =
    closures.get(fn) ??
    [...v8.membersOf(v8.slotsOf(fn).get('[[Scopes]]')).values()]
      .filter((scope) => scope?.subtype === 'internal#scope' && scope.description !== 'Global')
      .map((scope) => v8.membersOf(scope));
  closures.set(fn, scopes);
  return v8.valueOf(scopes.find((scope) => scope.has(name))?.get(name));
}

/** Where `fn` was written. One of Node's own has a `file` such as `node:util`. */
export function definedAt(fn: object): SourceLocation | undefined {
  const at = engine()?.slotsOf(fn).get('[[FunctionLocation]]')?.value as
    Debugger.Location | undefined;
  const url = at && engine()?.urlOf(at.scriptId);
  if (!url) return undefined;
  const file = toPath(url);
  const map = findSourceMap(url) ?? findSourceMap(file);
  const entry = map?.findEntry(at.lineNumber, at.columnNumber ?? 0);
  if (entry && 'originalSource' in entry) {
    return { file: toPath(entry.originalSource), line: entry.originalLine + 1 };
  }
  // With no map, a compiled file's lines are not those that its author sees.
  return /\.[cm]?js$/.test(file) ? { file, line: at.lineNumber + 1 } : { file };
}

function toPath(url: string): string {
  return url.startsWith('file:') ? fileURLToPath(url) : url;
}
