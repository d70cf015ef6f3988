import { ancestorsOf } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';

/** A route option that is in force, and the tag that set it. */
export interface Option {
  /** `bodyLimit`, or `config.cache`. */
  name: string;
  /** Empty for a key of `config`, which may hold a secret. */
  value: string;
  from: PlanNode;
}

/** The options that one tag sets. */
export function optionsSetBy(from: PlanNode): Option[] {
  const { declaration } = from;
  const own = 'routeOptions' in declaration ? declaration.routeOptions : undefined;
  const { bodyLimit, timeout, rawBody, config = {} } = own ?? {};
  const values: [string, string | false][] = [
    ['bodyLimit', bodyLimit !== undefined && `${bodyLimit} bytes`],
    ['timeout', timeout !== undefined && (timeout === 0 ? 'none' : `${timeout} ms`)],
    ['rawBody', rawBody !== undefined && (rawBody ? 'on' : 'off')],
    ...Object.entries(config).map(([key, value]): [string, string | false] => [
      `config.${key}`,
      value !== undefined && '',
    ]),
  ];
  return values.flatMap(([name, value]) => (value === false ? [] : { name, value, from }));
}

/** The options of a route: of each name, the nearest. */
export function optionsOf(route: PlanNode): Option[] {
  if (route.declaration.kind !== 'route') return [];
  const all = [...ancestorsOf(route), route].flatMap(optionsSetBy);
  return [...new Map(all.map((option) => [option.name, option])).values()];
}
