import type { Binding } from '../container/binding';
import type { Vantage } from '../container/vantage';
import type { Constraint, ConstraintClass, ProvidedConstraints } from '../validation/constraints';
import type { Run } from './run';

const POSTPONED: Constraint = { validate: () => true };

/** The class-validator constraints of one schema that tags above its route or task provide. */
export class TreeConstraints {
  private constructor(
    private readonly bindings: Map<ConstraintClass, Binding>,
    private readonly vantage: Vantage,
  ) {}

  /** Nothing, unless one of `classes` is provided. */
  static at(vantage: Vantage, classes: readonly ConstraintClass[]): TreeConstraints | undefined {
    const bindings = new Map<ConstraintClass, Binding>();
    for (const type of classes) {
      const binding = vantage.find(type);
      if (binding) bindings.set(type, binding);
    }
    return bindings.size > 0 ? new TreeConstraints(bindings, vantage) : undefined;
  }

  /** For one check. Each is resolved when a rule first needs it, and a transient only once. */
  of(run: Run): ProvidedConstraints {
    return this.lazily((type, binding) => run.resolve(type, binding, this.vantage));
  }

  /** For a check ahead of a run. What only that run can make passes, and is asked there. */
  withoutRun(): ProvidedConstraints {
    return this.lazily((_type, { isMade, instance }) => (isMade ? instance : POSTPONED));
  }

  private lazily(
    resolve: (type: ConstraintClass, binding: Binding) => unknown,
  ): ProvidedConstraints {
    const made = new Map<ConstraintClass, Constraint>();
    return (type) => {
      const binding = this.bindings.get(type);
      if (binding && !made.has(type)) made.set(type, usable(resolve(type, binding), type));
      return made.get(type);
    };
  }
}

function usable(value: unknown, type: ConstraintClass): Constraint {
  if (typeof (value as Constraint | undefined)?.validate === 'function') return value as Constraint;
  throw new TypeError(
    `What the tree provides for the constraint ${type.name} has no validate() method. ` +
      'Provide an instance of that class, or an object with its methods.',
  );
}
