import type { FieldType } from './model';

type ListType = Extract<FieldType, { item: FieldType }>;

/**
 * The type of a list's items. `Cell[]` and `Cell[][]` leave the same metadata, so the value has
 * to tell: it is a grid if it is made of rows alone, and has a cell somewhere.
 */
export function itemTypeOf(type: ListType, list: unknown): FieldType {
  const isGrid = type.mayNest && Array.isArray(list) && list.every(Array.isArray) && hasCell(list);
  return isGrid ? type : type.item;
}

function hasCell(value: unknown): boolean {
  return !Array.isArray(value) || value.some(hasCell);
}
