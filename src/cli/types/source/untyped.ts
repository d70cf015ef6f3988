import { follow } from './expressions';
import { childrenOf, isFunction, namesBoundBy, type Spot, type Syntax } from './syntax';

/**
 * Whether the source alone shows that a value, or with `isCalled` a function's result, has no type.
 * Only the compiler could find every such case.
 */
export function isPlainlyUntyped(given: Spot, isCalled: boolean): boolean {
  const spot = isCalled ? follow(given, ['prototype']).spot : given;
  const { node, around } = spot;
  if (!isCalled || !isFunction(node)) return isUntyped(node, spot);
  if (around.at(-1)?.id?.typeAnnotation) return false;
  if (node.returnType) return /^:\s*(?:any|Promise<any>)$/.test(textOf(node.returnType, spot));
  const inside = { ...spot, around: [...around, node] };
  const results = node.expression ? [node.body] : returnedIn(node.body);
  return results.some((result) => isUntyped(result, inside));
}

const textOf = ({ start, end }: Syntax, { source }: Spot): string => source.text.slice(start, end);

function returnedIn(node: Syntax): Syntax[] {
  if (node.type === 'ReturnStatement') return node.argument ? [node.argument] : [];
  return isFunction(node) ? [] : childrenOf(node).flatMap(returnedIn);
}

function isUntyped(node: Syntax, spot: Spot): boolean {
  switch (node.type) {
    case 'TSAsExpression':
      return node.typeAnnotation.type === 'TSAnyKeyword';
    case 'AwaitExpression':
      return isUntyped(node.argument, spot);
    case 'MemberExpression':
      return isUntyped(node.object, spot);
    case 'CallExpression':
      return textOf(node.callee, spot) === 'JSON.parse' || isUntyped(node.callee, spot);
    case 'Identifier':
      return isUntypedParameter(node.name, spot.around);
    default:
      return false;
  }
}

/** A generic component's parameter has a type at each use, which its one tag cannot have. */
function isUntypedParameter(name: string, around: Syntax[]): boolean {
  const binds = (node: Syntax): boolean => namesBoundBy(node).includes(name);
  const scope = around.findLast((at) => isFunction(at) && at.params.some(binds));
  const parameter: Syntax | undefined = scope?.params.find(binds);
  const whole: Syntax | undefined = parameter?.typeAnnotation?.typeAnnotation;
  const members: Syntax[] = parameter?.type === 'ObjectPattern' ? (whole?.members ?? []) : [];
  const member = members.find(({ key }) => key?.name === name);
  const type: Syntax | undefined = member?.typeAnnotation?.typeAnnotation ?? whole;
  const generics: Syntax[] = scope?.typeParameters?.params ?? [];
  return (
    type?.type === 'TSAnyKeyword' ||
    generics.some((generic) => !generic.constraint && generic.name.name === type?.typeName?.name)
  );
}
