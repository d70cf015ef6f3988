/**
 * Makes `instanceof` hold across copies of a class: those of two installed packages, or of one
 * module that a test runner has loaded twice.
 */
export function shareAcrossCopies(type: { prototype: object }, name: string): void {
  const brand = Symbol.for(`tagliatelle.${name}`);
  Object.defineProperty(type.prototype, brand, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      // Subclasses inherit this method, and must not claim their parent's instances.
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      if (typeof value !== 'object' || value === null) return false;
      return brand in Object(Object.getPrototypeOf(value));
    },
  });
}
