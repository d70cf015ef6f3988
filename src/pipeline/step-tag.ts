import type { Vantage } from '../container/vantage';
import type { PlanNode } from '../plan/plan';
import { checkProps, type Rule } from '../plan/tags/prop-rules';
import { treeTag, type Tag, type WithChildren } from '../plan/tags/tree-tag';
import type { Runtime, Step } from './run';

/** Where a step is going to stand. */
export interface StepPlace {
  index: number;
  node: PlanNode;
  /** What the tag's own code sees. */
  vantage: Vantage;
  runtime: Runtime;
}

export type StepMaker = (place: StepPlace) => Step;

interface StepTagDefinition<Props> {
  name: string;
  rules: Record<keyof Props, Rule>;
  /** What it does to a run, for `explain`: "starts the request context". */
  effect: string;
  readsUploads?: boolean;
  /** Throws for a mistake that the rules cannot find. */
  check?(props: Props): void;
  step(props: Props, place: StepPlace): Step;
}

/** Makes a covering tag that puts one step in front of every route and task beneath it. */
export function stepTag<Props extends object>({
  name,
  rules,
  effect,
  readsUploads,
  check,
  step,
}: StepTagDefinition<Props>): Tag<Props & WithChildren> {
  return treeTag({
    name,
    fixedProps: [],
    declare(given) {
      const props = checkProps<Props>(`<${name}>`, given, rules);
      check?.(props);
      const makeStep: StepMaker = (place) => step(props, place);
      return [{ kind: 'step', effect, readsUploads, makeStep }];
    },
  });
}
