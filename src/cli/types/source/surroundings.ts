import { isFunction, namesBoundBy, namesUsedBy, type Spot, type Syntax } from './syntax';

/** A line that an expression may depend on, rewritten so that it can stand in a plain block. */
export interface Line {
  text: string;
  /** With none, it is a condition: it is kept for the way in which it narrows other names. */
  binds: string[];
  uses: string[];
  /** The compiler took its type from a context that is not copied. */
  isUntyped?: boolean;
}

export type TextOf = (node: Syntax) => string;

// Assigning it narrows nothing.
const ANYTHING = '0 as any';
const EACH_ITEM = ['map', 'flatMap', 'forEach'];

/** What the functions and blocks around an expression declare and test, outermost first. */
export function surroundingsOf({ node, around }: Spot, textOf: TextOf): Line[][] {
  return around.slice(1).map((scope, index) => {
    if (isFunction(scope)) return parameterLines(scope, around[index] as Syntax, textOf);
    return linesOf(scope, around[index + 2] ?? node, textOf);
  });
}

function linesOf(scope: Syntax, inner: Syntax, textOf: TextOf): Line[] {
  const given = (test: Syntax, holds: boolean): Line[] => [
    {
      text: `if (${holds ? '!' : ''}(${textOf(test)})) throw 0;`,
      binds: [],
      uses: namesUsedBy(test),
    },
  ];
  switch (scope.type) {
    case 'BlockStatement':
      return (scope.body as Syntax[]).flatMap((statement) => {
        if (isEarlyExit(statement) && statement.end <= inner.start)
          return given(statement.test, false);
        const binds = namesBoundBy(statement);
        return binds.length > 0
          ? { text: textOf(statement), binds, uses: namesUsedBy(statement) }
          : [];
      });
    case 'LogicalExpression':
      if (inner !== scope.right || scope.operator === '??') return [];
      return given(scope.left, scope.operator === '&&');
    case 'IfStatement':
    case 'ConditionalExpression':
      return inner === scope.test ? [] : given(scope.test, inner === scope.consequent);
    case 'ForOfStatement':
      return scope.left.declarations
        ? [itemLine(scope.left.declarations[0].id, scope.right, textOf)]
        : [];
    default:
      return [];
  }
}

function isEarlyExit({ type, consequent, alternate }: Syntax): boolean {
  if (type !== 'IfStatement' || alternate) return false;
  const last: Syntax | undefined = consequent.body?.at?.(-1) ?? consequent;
  return /^(?:Return|Throw|Continue)Statement$/.test(last?.type ?? '');
}

function itemLine(pattern: Syntax, list: Syntax, textOf: TextOf): Line {
  const text = `const ${textOf(pattern)} = [...${textOf(list)}][0]!;`;
  return { text, binds: namesBoundBy(pattern), uses: [pattern, list].flatMap(namesUsedBy) };
}

function parameterLines(scope: Syntax, parent: Syntax, textOf: TextOf): Line[] {
  const generics = ((scope.typeParameters?.params ?? []) as Syntax[]).map(
    ({ name, constraint }) => ({
      text: `type ${name.name} = ${constraint ? textOf(constraint) : 'unknown'};`,
      binds: [name.name],
      uses: constraint ? namesUsedBy(constraint) : [],
    }),
  );
  const parameters = (scope.params as Syntax[]).map((parameter, index): Line => {
    const pattern: Syntax = parameter.left ?? parameter.argument ?? parameter;
    const names = { binds: namesBoundBy(parameter), uses: namesUsedBy(parameter) };
    const declared: Syntax | undefined = parent.id?.typeAnnotation?.typeAnnotation;
    if (pattern.typeAnnotation) return { text: `let ${textOf(pattern)} = ${ANYTHING};`, ...names };
    if (declared) {
      const text = `let ${textOf(pattern)}: Parameters<${textOf(declared)}>[${index}] = ${ANYTHING};`;
      return { text, binds: names.binds, uses: [...names.uses, ...namesUsedBy(declared)] };
    }
    if (index === 0 && EACH_ITEM.includes(parent.callee?.property?.name)) {
      return itemLine(pattern, parent.callee.object, textOf);
    }
    return { text: `let ${textOf(parameter)};`, ...names, isUntyped: !parameter.right };
  });
  return [...generics, ...parameters];
}
