/** An instance of a class-validator constraint class. */
export interface Constraint {
  validate(value: unknown, args?: object): boolean | Promise<boolean>;
  defaultMessage?(args?: object): string;
}

export type ConstraintClass = new (...args: never[]) => Constraint;

/** Gives the instance to use for a constraint class, or nothing to leave it to class-validator. */
export type ProvidedConstraints = (type: ConstraintClass) => Constraint | undefined;
