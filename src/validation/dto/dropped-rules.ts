import { isDeepStrictEqual } from 'node:util';
import { decorationsOf } from './class-validator-internals';
import type { Decoration, DtoClass, DtoModel } from './model';

// A second of these adds to the first, where a second `@Min` is meant to take its place.
const ADDITIVE = /^(?:matches|contains|notContains|notEquals|isNotIn|array(?:Not)?Contains)$/;

/** Warns of each inherited field that has lost its parents' rules. */
export function droppedRuleWarnings({ dto }: DtoModel): string[] {
  const parent = Object.getPrototypeOf(dto) as DtoClass;
  const kept = decorationsOf(dto);
  const dropped = [...new Set(rulesFrom(parent))].filter(
    (rule) => !kept.some((own) => restates(own, rule)),
  );
  return [...new Set(dropped.map(({ propertyName }) => propertyName))].map((property) => {
    const rules = dropped.filter(({ propertyName }) => propertyName === property).reverse();
    return (
      `${dto.name}.${property} has rules of its own, so class-validator drops those it inherits ` +
      `from ${parent.name}: ${rules.map(labelOf).join(', ')}. Repeat the ones that should still apply.`
    );
  });
}

/** A class keeps the rules of all its ancestors, even those that its parent has dropped. */
function rulesFrom(dto: DtoClass): Decoration[] {
  if (!dto.prototype) return [];
  return [...decorationsOf(dto), ...rulesFrom(Object.getPrototypeOf(dto) as DtoClass)];
}

function restates(own: Decoration, inherited: Decoration): boolean {
  return (
    own.propertyName === inherited.propertyName &&
    labelOf(own) === labelOf(inherited) &&
    !own.each === !inherited.each &&
    (!ADDITIVE.test(own.name ?? '') || isDeepStrictEqual(own.constraints, inherited.constraints))
  );
}

function labelOf({ name, constraintCls, type }: Decoration): string {
  if (name) return `@${name.charAt(0).toUpperCase()}${name.slice(1)}`;
  return constraintCls ? `@Validate(${constraintCls.name})` : (UNNAMED[type] ?? type);
}

const UNNAMED: Record<string, string> = { conditionalValidation: '@ValidateIf' };
