import { decorationsOf } from './class-validator-internals';
import type { Decoration, DtoClass, DtoModel, FieldType } from './model';

/** Warns of each inherited field, in `root` or a class within it, that has lost a parent's rules. */
export function droppedRuleWarnings(root: DtoModel): string[] {
  const models = new Set([root]);
  for (const { fields } of models) {
    for (const model of fields.flatMap(({ type }) => modelsIn(type))) models.add(model);
  }
  return [...models].flatMap(({ dto }) => warningsOf(dto));
}

function modelsIn(type: FieldType): DtoModel[] {
  if ('item' in type) return modelsIn(type.item);
  if (type.kind === 'union') return [...type.models.values()];
  return type.kind === 'object' ? [type.model] : [];
}

function warningsOf(dto: DtoClass): string[] {
  const parent = Object.getPrototypeOf(dto) as DtoClass;
  const kept = decorationsOf(dto);
  const dropped = decorationsOf(parent).filter((rule) => !kept.some((own) => restates(own, rule)));
  return [...new Set(dropped.map(({ propertyName }) => propertyName))].map((property) => {
    const rules = dropped.filter(({ propertyName }) => propertyName === property).reverse();
    return (
      `${dto.name}.${property} has rules of its own, so class-validator drops those it inherits ` +
      `from ${parent.name}: ${rules.map(labelOf).join(', ')}. Repeat the ones that should still apply.`
    );
  });
}

function restates(own: Decoration, inherited: Decoration): boolean {
  return own.propertyName === inherited.propertyName && labelOf(own) === labelOf(inherited);
}

function labelOf({ name, constraintCls, type }: Decoration): string {
  if (name) return `@${name.charAt(0).toUpperCase()}${name.slice(1)}`;
  return constraintCls ? `@Validate(${constraintCls.name})` : (UNNAMED[type] ?? type);
}

const UNNAMED: Record<string, string> = { conditionalValidation: '@ValidateIf' };
