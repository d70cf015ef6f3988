import type { Fault } from '../errors/fault';
import { nearMiss } from '../errors/near-miss';
import { displayPlace, type Place } from '../errors/place';
import { visibleTokens, type Binding, type ScopeTable } from './binding';
import { parametersOf, slotsOf, type UnknownReason } from './parameters';
import { REQUEST_PROPS } from './provider-spec';
import { signatureOf } from './signature';
import { describeToken, tokenName, type Token } from './token';

export function reservedName({ scope }: Binding, name: string): Fault {
  return {
    code: 'TAG_RESERVED_NAME',
    summary: `The name "${name}" would hide a prop that every request has.`,
    fix: `Choose another name. These are taken: ${REQUEST_PROPS.join(', ')}.`,
    place: scope.place,
  };
}

export function duplicateProvider({ scope }: Binding, token: Token): Fault {
  return {
    code: 'TAG_DUPLICATE_PROVIDER',
    summary: `${describeToken(token)} is provided twice in one scope.`,
    fix: 'Remove one, rename one, or give both `multi` to collect them in an array.',
    place: scope.place,
  };
}

export function ambiguousToken(token: Token, consumer?: Binding): Fault {
  const who = consumer ? `${consumer.spec.label} asks for ${describeToken(token)}, but ` : '';
  return {
    code: 'TAG_AMBIGUOUS_TOKEN',
    summary: `${who}${who ? 'several' : 'Several'} providers in one scope use the class ${tokenName(token)}.`,
    fix: 'Ask for the one you mean by its name.',
    place: consumer?.scope.place,
  };
}

export function cycle(loop: Binding[]): Fault {
  const [first] = loop as [Binding];
  return {
    code: 'TAG_CYCLE',
    summary: `${first.spec.label} depends on itself.`,
    details: [[...loop, first].map(({ spec }) => spec.label).join(' -> ')],
    fix:
      loop.length > 1
        ? 'Break the loop: move what they share into a provider of its own, or inject one of them with lazy().'
        : 'To wrap another provider of the same token, put that one in a tag above.',
    place: first.scope.place,
  };
}

export function unknownExport(token: Token, inner: ScopeTable, place: Place): Fault {
  const own = [...inner.byToken.keys()];
  const similar = nearMiss(tokenName(token), own.map(tokenName));
  const meant = own.find((other) => [similar, tokenName(token)].includes(tokenName(other)));
  return {
    code: 'TAG_MISSING_PROVIDER',
    summary: `${place.label} exports ${describeToken(token)}, which is not in its list.`,
    details: meant === undefined ? [] : [`Did you mean ${describeToken(meant)}?`],
    fix: 'Export only what the list provides. What is above the tag stays visible beneath it.',
    place,
  };
}

/** A warning: the layer still provides the name, but nothing is made afresh. */
export function nothingToRebind(name: string, table: ScopeTable, place: Place): string {
  const meant = nearMiss(name, [...visibleTokens(table.parent)].map(tokenName));
  const advice = meant ? `Did you mean "${meant}"?` : 'If that is meant, write "provides".';
  return `${displayPlace(place)} rebinds "${name}", which nothing above it provides. ${advice}`;
}

/** Says what to try for a token that nothing in `table` or above provides. */
export function missingToken(
  token: Token,
  table: ScopeTable,
  everything: Iterable<ScopeTable>,
): Pick<Fault, 'details' | 'fix'> {
  const visible = [...visibleTokens(table)];
  const namesake = visible.find((other) => tokenName(other) === tokenName(token));
  const similar = nearMiss(tokenName(token), visible.map(tokenName));
  const meant = visible.find(
    (other) => other === `dbs.${tokenName(token)}` || tokenName(other) === similar,
  );
  const holders = [...everything].filter(({ byToken }) => byToken.has(token));
  const declared = holders.map(({ byToken }) => byToken.get(token) as Binding);
  const elsewhere = [...new Set(declared.map((binding) => binding.original ?? binding))];
  const kept = elsewhere.filter(
    (binding) =>
      binding.scope.isPrivate && declared.indexOf(binding) === declared.lastIndexOf(binding),
  );
  if (kept.length > 0) {
    return {
      details: kept
        .slice(0, 3)
        .map(({ scope }) => `It is private to ${displayPlace(scope.place)}.`),
      fix: "Add it to that tag's exports, or go through a provider that the tag exports.",
    };
  }

  const details = elsewhere
    .slice(0, 3)
    .map(({ scope }) => `It is provided at ${displayPlace(scope.place)}, which is not above.`);
  let fix =
    elsewhere.length > 0
      ? 'Move that tag above this one, or provide it here as well.'
      : howToAdd(token);
  if (namesake !== undefined && typeof namesake === typeof token) {
    details.push('A different token with the same name is provided. Is its module loaded twice?');
  } else if ((namesake ?? meant) !== undefined) {
    details.push(`Did you mean ${describeToken((namesake ?? meant) as Token)}?`);
    fix = `If so, ask for that. If not: ${fix}`;
  }
  return { details, fix };
}

function howToAdd(token: Token): string {
  if (typeof token === 'function') {
    const name = tokenName(token);
    return `Add <Provider useClass={${name}}> above it, or for an abstract class <Provider token={${name}} useClass={…}>.`;
  }
  if (typeof token === 'symbol') return 'Add a <Provider token={…}> for it above.';
  if (token === 'db' || token === 'dbs') return 'Add <DB provider={…}> above it.';
  if (token === 'redis') return 'Put <Redis>, from tagliatelle/redis, above it.';
  if (token === 'queue') return 'Put <Queue>, from tagliatelle/queue, above it.';
  if (token.startsWith('dbs.')) return `Add <DB name="${token.slice(4)}" provider={…}> above it.`;
  if (REQUEST_PROPS.includes(token)) {
    return `"${token}" is a prop, not a token. Inject "request" in request scope, and read it there.`;
  }
  return `Add <Provider name="${token}"> above it. If a middleware adds it, give that tag provides={['${token}']}.`;
}

export function missingProvider(
  consumer: Binding,
  index: number | 'key',
  token: Token,
  advice: Pick<Fault, 'details' | 'fix'>,
): Fault {
  const isAlias = consumer.spec.source.kind === 'existing';
  const use = index === 'key' ? 'its per' : describeParameter(consumer, index);
  const purpose = isAlias ? '' : ` for ${use}`;
  return {
    code: 'TAG_MISSING_PROVIDER',
    summary: `${consumer.spec.label} needs ${describeToken(token)}${purpose}, but no tag above provides it.`,
    ...advice,
    place: consumer.scope.place,
  };
}

const UNKNOWN: Record<UnknownReason, [why: string, fix: string]> = {
  'no-metadata': [
    'The class has no type metadata: it lacks @Injectable(), or the compiler writes none (as with tsx and other tools built on esbuild).',
    'Mark the parameter with @Inject(token), or list the tokens in inject={[…]} on the tag.',
  ],
  'not-a-class': [
    'Its type is not a class at run time: an interface, a union, a primitive, a type-only import or a circular one.',
    'Mark the parameter with @Inject(token), or list the tokens in inject={[…]} on the tag.',
  ],
  undefined: [
    'Its token is undefined, which is what a circular import looks like.',
    'Break the import cycle, or inject it by name or with lazy(() => Token).',
  ],
  'not-listed': [
    'Its tag has no inject list, or one that is too short.',
    'List a token for each parameter in inject={[…]}. To pass nothing at all, write inject={[]}.',
  ],
  transform: [
    "tsyringe's transform decorators are not supported.",
    'Provide the transformed value with useFactory, and inject that.',
  ],
};

export function unknownParameter(consumer: Binding, index: number, reason: UnknownReason): Fault {
  const { label, source } = consumer.spec;
  const [why, fix] = UNKNOWN[reason];
  const fault: Fault = {
    code: 'TAG_UNKNOWN_PARAMETER',
    summary: `${label} has no token for ${describeParameter(consumer, index)}.`,
    details: [why],
    fix,
    place: consumer.scope.place,
  };
  if (parametersOf(source)[index]?.property !== undefined) {
    return reason === 'undefined' ? fault : { ...fault, fix: 'Name its token: @Inject(token).' };
  }
  const parent = slotsOf(source)[index]?.owner.name;
  if (source.kind !== 'class' || !parent || parent === source.useClass.name) return fault;
  const inherits = `${label} takes this parameter from the constructor of its parent, ${parent}.`;
  if (reason !== 'no-metadata') return { ...fault, details: [inherits, why] };
  return {
    ...fault,
    details: [inherits, why.replace('The class', parent)],
    fix: `To pass ${parent} nothing, write inject={[]} on the tag. Otherwise list the tokens there, or give ${label} a constructor that calls super(…).`,
  };
}

/** The warning for a parameter that may be optional for all we know. */
export function leftUndefined({ summary, details = [], fix }: Fault): string {
  const optOut = 'If it may be left out, give it a default value, such as `= undefined`.';
  return [summary, 'It gets undefined.', ...details, fix, optOut].join(' ');
}

function describeParameter({ spec: { source } }: Binding, index: number): string {
  const { property } = parametersOf(source)[index] ?? {};
  if (property !== undefined) return `the property ${String(property)}`;
  const slot = slotsOf(source)[index];
  const signature = slot && signatureOf(slot.owner);
  const name = slot && typeof signature === 'object' && signature.parameters[slot.index]?.name;
  return `parameter ${index + 1}${name ? ` (${name})` : ''}`;
}
